// Prints one line if ctvm's receipt says what the node's receipt and trace say, and fails if not.
// Usage: node compare.js LABEL RECEIPT_OF_CTVM RECEIPT_OF_THE_NODE TRACE_OF_THE_NODE
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import console from "node:console";
import { readFileSync } from "node:fs";
import { argv } from "node:process";

/**
 * @typedef {{ address: string, topics: string[], data: string }} Log
 * @typedef {{ status: string, gasUsed: string | number, contractAddress: string | null, logs: Log[] }} Receipt
 * @typedef {Receipt & { stdout: string, stderr: string }} ReceiptWithPrints
 * @typedef {{ stream: "stdout" | "stderr", decode: (data: string) => string }} Printer
 */

function main() {
  const [label, ctvmPath, receiptPath, tracePath] = argv.slice(2);
  /** @type {ReceiptWithPrints & { output: string }} */
  const ctvm = JSON.parse(readFileSync(ctvmPath, "utf8"));
  /** @type {Receipt} */
  const receipt = JSON.parse(readFileSync(receiptPath, "utf8"));
  /** @type {{ output?: string }} */
  const trace = JSON.parse(readFileSync(tracePath, "utf8"));

  const ours = outcome(ctvm.status === "success", ctvm, ctvm.output);
  const theirs = outcome(Number(receipt.status) === 1, withPrintsAsText(receipt), trace.output);
  assert.deepEqual(ours, theirs);
  console.log(`${String(ours.gas).padStart(8)} gas  ${ctvm.status.padEnd(8)}  ${label}`);
}

/**
 * The parts of a receipt that must agree.
 * @param {boolean} succeeded
 * @param {ReceiptWithPrints} receipt
 * @param {string | undefined} output
 */
function outcome(succeeded, receipt, output) {
  return {
    succeeded,
    gas: Number(receipt.gasUsed),
    // The output of a creation is the new code, which the calls that follow put to the test.
    result: receipt.contractAddress ?? output ?? "0x",
    logs: receipt.logs.map(({ address, topics, data }) => ({ address, topics, data })),
    // A node keeps no logs of a transaction that fails.
    printed: succeeded ? { stdout: receipt.stdout, stderr: receipt.stderr } : null,
  };
}

/**
 * To a node a print is a log like any other, while ctvm shows it as text.
 * @param {Receipt} receipt
 * @returns {ReceiptWithPrints}
 */
function withPrintsAsText(receipt) {
  /** @type {Map<string, Printer>} */
  const printers = new Map([
    [topic("Print(int256)"), { stream: "stdout", decode: decodeInteger }],
    [topic("Print(string)"), { stream: "stdout", decode: decodeString }],
    [topic("PrintError(int256)"), { stream: "stderr", decode: decodeInteger }],
    [topic("PrintError(string)"), { stream: "stderr", decode: decodeString }],
  ]);
  /** @type {ReceiptWithPrints} */
  const result = { ...receipt, logs: [], stdout: "", stderr: "" };
  for (const log of receipt.logs) {
    const printer = printers.get(log.topics[0]);
    if (printer) {
      result[printer.stream] += printer.decode(log.data);
    } else {
      result.logs.push(log);
    }
  }
  return result;
}

/** @param {string} signature */
function topic(signature) {
  return execFileSync("cast", ["keccak", signature], { encoding: "utf8" }).trim();
}

/** @param {string} data */
function decodeInteger(data) {
  return BigInt.asIntN(256, BigInt(data)).toString();
}

/** @param {string} data The words of an offset and a length, and then the text. */
function decodeString(data) {
  const bytes = Buffer.from(data.slice(2), "hex");
  const length = bytes.readUInt32BE(60);
  return bytes.subarray(64, 64 + length).toString();
}

main();
