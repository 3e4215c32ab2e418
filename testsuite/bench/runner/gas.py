"""The gas of contracts, beside that of their twins in Solidity."""

import json
from collections.abc import Iterator
from pathlib import Path

from figures import Figure, mean_and_worst
from running import parameter
from workshop import BENCH, Command, Failed, Workshop, note, output_of

TRANSACTION_GAS = 21_000
# Call data is priced in tokens. A transaction pays the floor price if its total is less (EIP-7623).
TOKEN_GAS, FLOOR_TOKEN_GAS = 4, 10

# The cheapest frame for the statements of a twin: no dispatcher, no ABI and no overflow checks.
CONTRACT = """
contract Twin {
    uint[256] stored;
    fallback() external payable {
        uint x; uint y; uint result;
        assembly ("memory-safe") { x := calldataload(0) y := calldataload(32) }
        unchecked { STATEMENTS }
        assembly ("memory-safe") { mstore(0, result) return(0, 32) }
    }
}
"""


def against_solc(shop: Workshop) -> Iterator[Figure]:
    if not shop.has("solcjs"):
        return
    sources = sorted(path for path in (BENCH / "gas").iterdir() if path.suffix != ".sol")
    pipelines = [compile_twins(sources, via_ir=via_ir) for via_ir in (False, True)]
    ratios = dict[str, float]()
    for source in sources:
        words = [int(word, 0) for word in parameter(source, "data").split(",")]
        result, gas = call(shop.build(source, "a.evm"), words)
        theirs = list[int]()
        for codes in pipelines:
            their_result, their_gas = call(shop.ctvm(shop.write("a.hex", codes[source]).name), words)
            if their_result != result:
                raise Failed(f"{source.name} returns {result}, and its twin {their_result}")
            theirs.append(their_gas)
        note(source.stem, f"ctc {gas}  solc {theirs[0]}  via IR {theirs[1]}")
        ratios[source.stem] = gas / min(theirs)
    yield from mean_and_worst("Gas / solc", ratios, mean=0.85, each=1)


def compile_twins(sources: list[Path], *, via_ir: bool) -> dict[Path, str]:
    """The runtime code of each, in hex."""
    twins = {it.stem: it.with_suffix(".sol").read_text() for it in sources}
    request = {
        "language": "Solidity",
        "sources": {
            name: {"content": CONTRACT.replace("STATEMENTS", text)} for name, text in twins.items()
        },
        "settings": {
            "optimizer": {"enabled": True, "runs": 1_000_000},
            "viaIR": via_ir,
            "outputSelection": {"*": {"*": ["evm.deployedBytecode.object"]}},
        },
    }
    printed = output_of(["solcjs", "--standard-json"], json.dumps(request))
    answer = json.loads(printed[printed.index("{") :])
    for error in answer.get("errors", []):
        if error["severity"] == "error":
            raise Failed(error["formattedMessage"])
    contracts = answer["contracts"]
    return {it: contracts[it.stem]["Twin"]["evm"]["deployedBytecode"]["object"] for it in sources}


def call(ctvm: Command, words: list[int]) -> tuple[list[str], int]:
    """What a transaction returns, and what it spends on running code."""
    receipt = json.loads(output_of([*ctvm, "--json", "--data", ",".join(map(str, words))]))
    total = receipt["gasUsed"] + receipt["gasRefunded"]
    tokens = sum(4 if byte else 1 for word in words for byte in word.to_bytes(32, "big"))
    if total <= TRANSACTION_GAS + FLOOR_TOKEN_GAS * tokens:
        raise Failed("the floor price of the call data hides what the code costs")
    return receipt["result"], total - TRANSACTION_GAS - TOKEN_GAS * tokens
