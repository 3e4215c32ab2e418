"""The gas of contracts, beside what was recorded for solc's."""

import json
import tomllib
from collections.abc import Iterator

from figures import Figure, mean_and_worst
from workshop import BENCH, Failed, Workshop, note, output_of

TRANSACTION_GAS = 21_000
# Call data is priced in tokens. A transaction pays the floor price if its total is less (EIP-7623).
TOKEN_GAS, FLOOR_TOKEN_GAS = 4, 10


def against_solc(shop: Workshop) -> Iterator[Figure]:
    folder, ratios = BENCH / "gas", dict[str, float]()
    for name, solc in tomllib.loads((folder / "solc.toml").read_text()).items():
        call = [*shop.build(folder / name, "a.evm"), "--data", ",".join(map(str, solc["data"]))]
        receipt = json.loads(output_of([*call, "--json"]))
        if receipt["result"] != [str(solc["returns"])]:
            raise Failed(f"{name} returns {receipt['result']}, not {solc['returns']}")
        gas = execution_gas(receipt["gasUsed"] + receipt["gasRefunded"], solc["data"])
        note(name, f"ctc {gas}  solc {solc['gas']}")
        ratios[name] = gas / solc["gas"]
    yield from mean_and_worst("Gas / solc", ratios, mean=0.85, each=1)


def execution_gas(total: int, words: list[int]) -> int:
    """What a transaction spent on running code."""
    tokens = sum(4 if byte else 1 for word in words for byte in word.to_bytes(32, "big"))
    if total <= TRANSACTION_GAS + FLOOR_TOKEN_GAS * tokens:
        raise Failed("the floor price of the call data hides what the code costs")
    return total - TRANSACTION_GAS - TOKEN_GAS * tokens
