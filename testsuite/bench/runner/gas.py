"""The gas and the code size of ECLL and Mutan, beside those of their twins in Solidity."""

import json
from collections.abc import Iterator
from pathlib import Path

import solidity
from figures import Figure, mean_and_worst
from running import parameter
from workshop import BENCH, Command, Failed, Workshop, note, output_of

TRANSACTION_GAS = 21_000
# Call data is priced in tokens. A transaction pays the floor price if its total is less (EIP-7623).
TOKEN_GAS, FLOOR_TOKEN_GAS = 4, 10

# The cheapest frame for the statements of a twin: no dispatcher, no ABI and no overflow checks.
CONTRACT = """
contract NAME {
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
    gas_ratios = dict[str, float]()
    size_ratios = dict[str, float]()
    for source in sources:
        words = [int(word, 0) for word in parameter(source, "data").split(",")]
        result, gas = call(shop.build(source, "a.evm"), words)
        size = (shop.scratch / "a.evm").stat().st_size
        theirs = list[int]()
        for codes in pipelines:
            twin = shop.write("a.hex", codes[source])
            their_result, their_gas = call(shop.ctvm(twin.name), words)
            if their_result != result:
                raise Failed(f"{source.name} returns {result}, and its twin {their_result}")
            theirs.append(their_gas)
        their_size = min(len(codes[source]) // 2 for codes in pipelines)
        sizes = f"bytes: ctc {size}  solc {their_size}"
        note(source.stem, f"gas: ctc {gas}  solc {theirs[0]}  via IR {theirs[1]}  {sizes}")
        gas_ratios[source.stem] = gas / min(theirs)
        size_ratios[source.stem] = size / their_size
    yield from mean_and_worst("ECLL and Mutan / solc: gas", gas_ratios, mean=0.65, each=1)
    yield from mean_and_worst("ECLL and Mutan / solc: code size", size_ratios, mean=1)


def compile_twins(sources: list[Path], *, via_ir: bool) -> dict[Path, str]:
    """The runtime code of each, in hex."""
    text = ""
    for source in sources:
        statements = source.with_suffix(".sol").read_text()
        text += CONTRACT.replace("NAME", source.stem).replace("STATEMENTS", statements)
    contracts = solidity.compile_source(text, via_ir=via_ir)
    return {source: contracts[source.stem].runtime_code for source in sources}


def call(ctvm: Command, words: list[int]) -> tuple[list[str], int]:
    """What a transaction returns, and what it spends on running code."""
    receipt = json.loads(output_of([*ctvm, "--json", "--data", ",".join(map(str, words))]))
    total = receipt["gasUsed"] + receipt["gasRefunded"]
    tokens = sum(4 if byte else 1 for word in words for byte in word.to_bytes(32, "big"))
    if total <= TRANSACTION_GAS + FLOOR_TOKEN_GAS * tokens:
        raise Failed("the floor price of the call data hides what the code costs")
    return receipt["result"], total - TRANSACTION_GAS - TOKEN_GAS * tokens
