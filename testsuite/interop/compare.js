// Prints one line if ctvm's receipt says what the node's receipt and trace say, and fails if not.
const assert = require("node:assert");

const [label, ...paths] = process.argv.slice(2);
const [ctvm, receipt, trace] = paths.map((path) => require(path));

const essence = (succeeded, { gasUsed, contractAddress, logs }, output) => ({
  succeeded,
  gas: Number(gasUsed),
  // The output of a creation is the new code, which the calls that follow put to the test.
  result: contractAddress ?? output ?? "0x",
  logs: logs.map(({ address, topics, data }) => ({ address, topics, data })),
});

const ours = essence(ctvm.status === "success", ctvm, ctvm.output);
const theirs = essence(Number(receipt.status) === 1, receipt, trace.output);
assert.deepStrictEqual(ours, theirs);
console.log(`${String(ours.gas).padStart(8)} gas  ${ctvm.status.padEnd(8)}  ${label}`);
