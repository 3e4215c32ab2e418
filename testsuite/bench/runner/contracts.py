"""How fast Contract 2 is built into an artifact."""

import json
from collections.abc import Iterator

import generate_contracts
from compiling import growth_of
from figures import Figure
from workshop import BENCH, Command, Failed, Job, Workshop, race


def token(shop: Workshop) -> Iterator[Figure]:
    if not shop.has("solcjs"):
        return
    source, twin = BENCH / "contracts/token.ct", BENCH / "contracts/token.sol"
    outputs = shop.scratch / "solc"
    solcjs: Command = ["solcjs", "--optimize", "--bin", "--abi", "--base-path", twin.parent]
    jobs: dict[str, Job] = {
        "ct": shop.steps(source, "Token.json"),
        "solcjs": [[*solcjs, twin, "-o", outputs]],
    }
    times = race("token", jobs, rounds=5, agree=False)

    ours = json.loads((shop.scratch / "Token.json").read_text())["abi"]
    theirs = json.loads((outputs / "token_sol_Token.abi").read_text())
    if {item.get("name") for item in ours} != {item.get("name") for item in theirs}:
        raise Failed("the token and its twin differ in the names of their ABIs")
    what = "A token in Contract 2, source to artifact / solcjs"
    yield Figure(what, times["ct"] / times["solcjs"], 0.05)


def growth(shop: Workshop) -> Iterator[Figure]:
    return growth_of(shop, "Ten times the lines of Contract 2", generate_contracts.shapes, stages)


def stages(shop: Workshop, name: str, text: str) -> dict[str, Command]:
    """The commands that take a contract from source to artifact, in order."""
    source = shop.write(f"{name}.ct", text)
    plain, _ = shop.steps(source, "unused", "-O0")
    ctc, ctas = shop.steps(source, f"{name}.json", "-O2")
    return {"ctc -O0": plain, "ctc -O2": ctc, "ctas": ctas}
