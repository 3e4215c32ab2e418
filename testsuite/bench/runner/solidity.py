"""Compiles Solidity with `solcjs`, for the least gas."""

import json
import subprocess
from dataclasses import dataclass
from tempfile import TemporaryFile
from typing import Any

from workshop import Failed

Abi = list[dict[str, Any]]


@dataclass(frozen=True)
class Compiled:
    """A contract, whose code is in hex."""

    abi: Abi
    creation_code: str
    runtime_code: str


class StackTooDeep(Failed):
    """The older pipeline refuses some programs that the one via IR takes."""


def compile_source(text: str, *, via_ir: bool) -> dict[str, Compiled]:
    """Each contract by its name. The code has no metadata, since ours has none."""
    outputs = ["abi", "evm.bytecode.object", "evm.deployedBytecode.object"]
    request = {
        "language": "Solidity",
        "sources": {"twin.sol": {"content": text}},
        "settings": {
            "optimizer": {"enabled": True, "runs": 1_000_000},
            "viaIR": via_ir,
            "evmVersion": "cancun",
            "metadata": {"appendCBOR": False},
            "outputSelection": {"*": {"*": outputs}},
        },
    }
    answer = ask_solcjs(request)
    for error in answer.get("errors", []):
        if error["severity"] == "error":
            message = error["formattedMessage"]
            raise StackTooDeep(message) if "too deep" in message else Failed(message)

    contracts = dict[str, Compiled]()
    for name, contract in answer["contracts"]["twin.sol"].items():
        creation_code = contract["evm"]["bytecode"]["object"]
        runtime_code = contract["evm"]["deployedBytecode"]["object"]
        contracts[name] = Compiled(contract["abi"], creation_code, runtime_code)
    return contracts


def ask_solcjs(request: dict[str, Any]) -> Any:
    # `solcjs` exits without waiting for a full pipe to drain, so its answer goes to a file.
    with TemporaryFile("w+") as output:
        command = ["solcjs", "--standard-json"]
        ended = subprocess.run(
            command, input=json.dumps(request), stdout=output, text=True, check=False
        )
        output.seek(0)
        printed = output.read()
    if ended.returncode != 0:
        raise Failed(f"`solcjs` ended with status {ended.returncode}")
    return json.loads(printed[printed.index("{") :])
