// Prints one line if ctvm's receipt says what the node's receipt and trace say, and fails if not.
const assert = require("node:assert");
const { execFileSync } = require("node:child_process");

const [label, ...paths] = process.argv.slice(2);
const [ctvm, receipt, trace] = paths.map((path) => require(path));

const cast = (...args) => execFileSync("cast", args, { encoding: "utf8" }).trim();
const decoders = {
  int256: (data) => BigInt.asIntN(256, BigInt(data)).toString(),
  string: (data) => {
    const bytes = Buffer.from(data.slice(2), "hex");
    return bytes.subarray(64, 64 + bytes.readUInt32BE(60)).toString();
  },
};

// To a node a print is a log like any other, while ctvm shows it as text.
function withPrintsAsText({ logs, ...rest }) {
  const printers = new Map();
  for (const [event, stream] of [["Print", "stdout"], ["PrintError", "stderr"]]) {
    for (const [type, decode] of Object.entries(decoders)) {
      printers.set(cast("keccak", `${event}(${type})`), { stream, decode });
    }
  }
  const result = { ...rest, logs: [], stdout: "", stderr: "" };
  for (const log of logs) {
    const printer = printers.get(log.topics[0]);
    if (printer) result[printer.stream] += printer.decode(log.data);
    else result.logs.push(log);
  }
  return result;
}

const essence = (succeeded, { gasUsed, contractAddress, logs, stdout, stderr }, output) => ({
  succeeded,
  gas: Number(gasUsed),
  // The output of a creation is the new code, which the calls that follow put to the test.
  result: contractAddress ?? output ?? "0x",
  logs: logs.map(({ address, topics, data }) => ({ address, topics, data })),
  // A node keeps no logs of a transaction that fails.
  printed: succeeded ? { stdout, stderr } : null,
});

const ours = essence(ctvm.status === "success", ctvm, ctvm.output);
const theirs = essence(Number(receipt.status) === 1, withPrintsAsText(receipt), trace.output);
assert.deepStrictEqual(ours, theirs);
console.log(`${String(ours.gas).padStart(8)} gas  ${ctvm.status.padEnd(8)}  ${label}`);
