"""Plays a script of transactions on `ctvm`. `spec/performance.md` gives the form of a script."""

import json
import subprocess
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import traces
from solidity import Abi
from workshop import Command, Failed, Workshop

# An entry of `deploy` or `tx`.
Entry = dict[str, Any]

PEOPLE = {"alice": 0xA11CE, "bob": 0xB0B, "carol": 0xCA201}
STARTING_BALANCE = 10**24
STARTING_TIME = 1000
# The nth contract sits at n times this. Signatures and Merkle proofs in the scripts rely on that.
CONTRACT_SPACING = 0x1000


@dataclass(frozen=True)
class Script:
    deployments: list[Entry]
    transactions: list[Entry]

    @staticmethod
    def read(path: Path) -> "Script":
        content = tomllib.loads(path.read_text())
        return Script(content["deploy"], content["tx"])

    def contracts(self) -> set[str]:
        return {entry["contract"] for entry in self.deployments}


@dataclass(frozen=True)
class Call:
    """A transaction that succeeded."""

    title: str
    # Its output and its logs, which must be the same from every compiler.
    effects: str
    own_gas: int
    all_gas: int
    # What the sender pays for, with the transaction itself and its data.
    paid_gas: int


@dataclass(frozen=True)
class Outcome:
    calls: list[Call]
    # Of all the deployed code, with each contract counted once.
    code_bytes: int


def play(shop: Workshop, script: Script, abis: dict[str, Abi], codes: dict[str, str]) -> Outcome:
    """Plays in a new world. `codes` has the creation code of each contract, in hex."""
    chain = Chain(shop)
    sizes = dict[str, int]()
    for entry in script.deployments:
        contract = entry["contract"]
        sizes[contract] = chain.deploy(entry, abis[contract], codes[contract])
    calls = list[Call]()
    for entry in script.transactions:
        if call := chain.send(entry):
            calls.append(call)
    return Outcome(calls, sum(sizes.values()))


class Chain:
    def __init__(self, shop: Workshop) -> None:
        self.shop = shop
        self.addresses = {name: address(number) for name, number in PEOPLE.items()}
        self.abis = dict[str, Abi]()
        self.time = STARTING_TIME
        accounts = {at: {"balance": str(STARTING_BALANCE)} for at in self.addresses.values()}
        self.state = shop.write("world.json", json.dumps(accounts))

    def deploy(self, entry: Entry, abi: Abi, code: str) -> int:
        """Gives the size of the deployed code."""
        name: str = entry.get("as") or entry["contract"]
        self.abis[name] = abi
        self.addresses[name] = address(CONTRACT_SPACING * len(self.abis))
        constructor = next((item for item in abi if item["type"] == "constructor"), {})
        flags: Command = [self.shop.write("creation.hex", code), "--create"]
        receipt, _ = self.run(f"deploying {name}", entry, abi, flags, constructor)

        # The chain chooses the address, so the account is moved afterwards.
        accounts = json.loads(self.state.read_text())
        account = accounts.pop(receipt["contractAddress"])
        accounts[self.addresses[name]] = account
        self.state.write_text(json.dumps(accounts))
        return len(account["code"].removeprefix("0x")) // 2

    def send(self, entry: Entry) -> Call | None:
        """Gives nothing for a transaction that is meant to revert."""
        abi = self.abis[entry["to"]]
        title = f"{entry['to']}.{entry.get('call', 'receive')}"
        flags = ["--at", self.addresses[entry["to"]], "--trace"]
        function = dict[str, Any]()
        if "call" in entry:
            flags += ["--call", entry["call"]]
            functions = {item["name"]: item for item in abi if item["type"] == "function"}
            function = functions[entry["call"]]
        receipt, trace = self.run(title, entry, abi, flags, function)
        if entry.get("reverts"):
            return None
        steps = traces.read_steps(trace)
        effects = json.dumps([receipt["output"], receipt["logs"]])
        own_gas = traces.own_gas(steps)
        return Call(title, effects, own_gas, traces.all_gas(steps), receipt["gasUsed"])

    def run(
        self, title: str, entry: Entry, abi: Abi, flags: Command, function: dict[str, Any]
    ) -> tuple[dict[str, Any], str]:
        """Gives the receipt and the trace of a transaction that ends as its entry says."""
        self.time += entry.get("wait", 0)
        command = [self.shop.tools / "ctvm", *flags, "--json", "--state", self.state]
        command += ["--abi", self.shop.write("abi.json", json.dumps(abi))]
        command += ["--from", self.addresses[entry.get("from", "alice")]]
        command += ["--value", str(entry.get("value", 0))]
        command += ["--block", f"timestamp={self.time}", "--block", "chainid=1", "--"]
        for parameter, value in zip(function.get("inputs", []), entry.get("args", []), strict=True):
            is_text = parameter["type"] == "string"
            command.append(value if is_text else self.spell(parameter, value))

        ended = subprocess.run(command, input="", capture_output=True, text=True, check=False)
        if not ended.stdout:
            raise Failed(f"{title} was not run: {ended.stderr}")
        receipt = json.loads(ended.stdout)
        if (receipt["status"] != "success") != entry.get("reverts", False):
            raise Failed(f"{title} ended with {receipt['status']}, against its script")
        return receipt, ended.stderr

    def spell(self, parameter: dict[str, Any], value: Any) -> str:
        """A value of the script as `ctvm` takes it inside an array or a tuple."""
        kind: str = parameter["type"]
        if kind.endswith("]"):
            element = {**parameter, "type": kind[: kind.rindex("[")]}
            return "[" + ",".join(self.spell(element, item) for item in value) + "]"
        if kind == "tuple":
            members = zip(parameter["components"], value, strict=True)
            return "(" + ",".join(self.spell(member, item) for member, item in members) + ")"
        if kind == "address":
            if isinstance(value, int):
                return address(value)
            return self.addresses[value[1:]] if value.startswith("$") else str(value)
        if kind in ("string", "bool"):
            return json.dumps(value, ensure_ascii=False)
        return str(value)


def address(number: int) -> str:
    return f"0x{number:040x}"
