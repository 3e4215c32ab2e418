// Uses Token.ct as an application would: through viem, knowing only the artifact.
// Usage: node client.js URL_OF_THE_NODE TOKEN_ARTIFACT SHOP_ABI SHOP_BIN
import assert from "node:assert/strict";
import console from "node:console";
import { readFileSync } from "node:fs";
import { argv } from "node:process";
import {
  BaseError,
  ContractFunctionRevertedError,
  createWalletClient,
  getAddress,
  http,
  maxUint256,
  parseEventLogs,
  parseSignature,
  publicActions,
} from "viem";
import { anvil } from "viem/chains";

/**
 * @typedef {import("viem").Abi} Abi
 * @typedef {import("viem").Address} Address
 * @typedef {import("viem").Hex} Hex
 * @typedef {import("viem").TransactionReceipt} Receipt
 * @typedef {{ abi: Abi, address: Address }} Contract
 */

// It is too long for one slot of storage, and not all ASCII.
const NAME = "Jeton d’essai, with a name of more than 32 bytes";

const [url, tokenPath, shopAbiPath, shopCodePath] = argv.slice(2);
const client = createWalletClient({ chain: anvil, transport: http(url), pollingInterval: 50 }).extend(publicActions);
// The node holds the keys of these accounts, and signs for them.
const [alice, bob, carol] = await client.getAddresses();

/** @type {{ abi: Abi, bytecode: { object: Hex } }} */
const artifact = JSON.parse(readFileSync(tokenPath, "utf8"));
const token = await deploy(artifact.abi, artifact.bytecode.object, [NAME, 1000n]);

/** @type {Abi} */
const shopAbi = JSON.parse(readFileSync(shopAbiPath, "utf8"));
const shop = await deploy(shopAbi, `0x${readFileSync(shopCodePath, "utf8")}`, [token.address]);

await step("viem reads a string", async () => {
  assert.equal(await read(token, "name", []), NAME);
});

await step("viem transfers, and decodes the event", async () => {
  const receipt = await write(alice, token, "transfer", [bob, 250n]);
  assert.deepEqual(events(receipt, "Transfer"), [{ from: alice, to: bob, value: 250n }]);
  assert.equal(await read(token, "balanceOf", [alice]), 750n);
  assert.equal(await read(token, "balanceOf", [bob]), 250n);
});

await step("viem decodes custom errors", async () => {
  await assertReverts(write(bob, token, "transfer", [carol, 251n]), "ERC20InsufficientBalance", [bob, 250n, 251n]);
  await assertReverts(write(bob, token, "mint", [bob, 1n]), "OwnableUnauthorizedAccount", [bob]);
});

await step("viem finds the domain, and signs a permit", async () => {
  const { domain } = await client.getEip712Domain({ address: token.address });
  const signature = await client.signTypedData({
    account: alice,
    domain: { name: domain.name, version: domain.version, chainId: domain.chainId, verifyingContract: token.address },
    types: {
      Permit: [
        { name: "owner", type: "address" },
        { name: "spender", type: "address" },
        { name: "value", type: "uint256" },
        { name: "nonce", type: "uint256" },
        { name: "deadline", type: "uint256" },
      ],
    },
    primaryType: "Permit",
    message: { owner: alice, spender: carol, value: 40n, nonce: 0n, deadline: maxUint256 },
  });
  const { v, r, s } = parseSignature(signature);
  await write(carol, token, "permit", [alice, carol, 40n, maxUint256, v, r, s]);
  assert.equal(await read(token, "allowance", [alice, carol]), 40n);
});

await step("Solidity calls the token", async () => {
  assert.deepEqual(await read(shop, "describeCurrency", []), [NAME, 18]);
  await write(bob, token, "approve", [shop.address, 5n]);
  await write(bob, shop, "sell", [bob, ["tea"]]);
  assert.equal(await read(token, "balanceOf", [shop.address]), 3n);
});

await step("the token calls Solidity", async () => {
  const items = ["bread", "a pot of marmalade with thick-cut peel"];
  const receipt = await write(bob, token, "buy", [shop.address, items]);
  assert.deepEqual(events(receipt, "Bought"), [{ shop: shop.address, order: { buyer: bob, items, total: 43n } }]);
  assert.equal(await read(token, "balanceOf", [shop.address]), 46n);
});

await step("errors pass from each language through the other", async () => {
  const bothAbis = [...token.abi, ...shop.abi];
  const sale = write(bob, { ...shop, abi: bothAbis }, "sell", [bob, ["jam"]]);
  await assertReverts(sale, "ERC20InsufficientAllowance", [shop.address, 0n, 3n]);
  const purchase = write(bob, { ...token, abi: bothAbis }, "buy", [shop.address, ["jam", ""]]);
  await assertReverts(purchase, "Nameless", [1n]);
});

/**
 * @param {string} title
 * @param {() => Promise<void>} check
 */
async function step(title, check) {
  await check();
  console.log(`ok  ${title}`);
}

/**
 * @param {Abi} abi
 * @param {Hex} bytecode
 * @param {unknown[]} args
 * @returns {Promise<Contract>}
 */
async function deploy(abi, bytecode, args) {
  const receipt = await successful(await client.deployContract({ account: alice, abi, bytecode, args }));
  assert.ok(receipt.contractAddress);
  return { abi, address: getAddress(receipt.contractAddress) };
}

/**
 * @param {Contract} contract
 * @param {string} functionName
 * @param {unknown[]} args
 * @returns {Promise<unknown>}
 */
function read(contract, functionName, args) {
  return client.readContract({ ...contract, functionName, args });
}

/**
 * The call is simulated first, since a receipt does not say why a transaction failed.
 * @param {Address} account
 * @param {Contract} contract
 * @param {string} functionName
 * @param {unknown[]} args
 * @returns {Promise<Receipt>}
 */
async function write(account, contract, functionName, args) {
  const { request } = await client.simulateContract({ ...contract, account, functionName, args });
  return successful(await client.writeContract(request));
}

/**
 * @param {Hex} hash
 * @returns {Promise<Receipt>}
 */
async function successful(hash) {
  const receipt = await client.waitForTransactionReceipt({ hash });
  assert.equal(receipt.status, "success");
  return receipt;
}

/**
 * The arguments of each of the token's events with this name.
 * @param {Receipt} receipt
 * @param {string} eventName
 * @returns {unknown[]}
 */
function events(receipt, eventName) {
  return parseEventLogs({ abi: token.abi, logs: receipt.logs, eventName }).map((log) => log.args);
}

/**
 * @param {Promise<unknown>} call
 * @param {string} errorName
 * @param {unknown[]} args
 */
async function assertReverts(call, errorName, args) {
  await assert.rejects(call, (error) => {
    assert.ok(error instanceof BaseError);
    const revert = error.walk((cause) => cause instanceof ContractFunctionRevertedError);
    assert.ok(revert instanceof ContractFunctionRevertedError, error.message);
    assert.equal(revert.data?.errorName, errorName);
    assert.deepEqual(revert.data?.args, args);
    return true;
  });
}
