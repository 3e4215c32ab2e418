"""The gas and the code size of Contract 2, beside those of Solidity and Vyper."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import solidity
from figures import Figure
from scripts import Call, Outcome, Script, play
from workshop import BENCH, Failed, Workshop, note, output_of


@dataclass(frozen=True)
class Ratios:
    """The costs of one build of a program, each divided by the least of solc's."""

    own_gas: float
    all_gas: float
    size: float
    # The title of each call, with its ratio.
    all_gas_by_call: list[tuple[str, float]]
    paid_gas_by_call: list[tuple[str, float]]


class Program:
    """A script, with what it costs in each of solc's pipelines."""

    def __init__(self, shop: Workshop, path: Path) -> None:
        self.shop = shop
        self.path = path
        self.script = Script.read(path)
        self.abis = dict[str, solidity.Abi]()
        self.by_solc = list[Outcome]()
        twin = path.with_suffix(".sol").read_text()
        for via_ir in (True, False):
            try:
                contracts = solidity.compile_source(twin, via_ir=via_ir)
            except solidity.StackTooDeep:
                if via_ir:
                    raise
                continue
            self.abis = {name: contract.abi for name, contract in contracts.items()}
            codes = {name: contract.creation_code for name, contract in contracts.items()}
            self.by_solc.append(play(shop, self.script, self.abis, codes))

    def with_ctc(self, level: str) -> Ratios:
        codes = dict[str, str]()
        for name in self.script.contracts():
            self.shop.build(self.path.with_suffix(".ct"), "a.hex", level, "--contract", name)
            codes[name] = (self.shop.scratch / "a.hex").read_text()
        return self.compare(level, codes)

    def with_vyper(self, title: str, *flags: str) -> Ratios:
        (name,) = self.script.contracts()
        vyper = ["vyper", "--evm-version", "cancun", "--no-bytecode-metadata", *flags]
        return self.compare(title, {name: output_of([*vyper, self.path.with_suffix(".vy")])})

    def compare(self, title: str, codes: dict[str, str]) -> Ratios:
        title = f"{self.path.stem}, {title}"
        outcome = play(self.shop, self.script, self.abis, codes)
        for call, twin in zip(outcome.calls, self.by_solc[0].calls, strict=True):
            if call.effects != twin.effects:
                raise Failed(f"{title}: {call.title} gives {call.effects}, not {twin.effects}")

        def by_call(cost: Callable[[Call], int]) -> list[tuple[str, float]]:
            ratios = list[tuple[str, float]]()
            for index, call in enumerate(outcome.calls):
                least = min(cost(rival.calls[index]) for rival in self.by_solc)
                ratios.append((call.title, cost(call) / least))
            return ratios

        all_gas_by_call = by_call(lambda call: call.all_gas)
        own_gas = geometric_mean(ratio for _, ratio in by_call(lambda call: call.own_gas))
        all_gas = geometric_mean(ratio for _, ratio in all_gas_by_call)
        size = outcome.code_bytes / min(rival.code_bytes for rival in self.by_solc)
        gas = f"own gas {own_gas:.2f}  all gas {all_gas:.2f}"
        note(title, f"{gas}  size {size:.2f} ({outcome.code_bytes} bytes)")
        return Ratios(own_gas, all_gas, size, all_gas_by_call, by_call(lambda call: call.paid_gas))


def against_solc(shop: Workshop) -> Iterator[Figure]:
    if not shop.has("solcjs"):
        return
    paths = sorted((BENCH / "contracts").glob("*.toml"))
    programs = {path.stem: Program(shop, path) for path in paths}

    fast = {name: program.with_ctc("-O2") for name, program in programs.items()}
    yield from means("Contract 2 / solc", list(fast.values()), own_gas=0.6, size=0.8)
    calls = [call for ratios in fast.values() for call in ratios.all_gas_by_call]
    title, ratio = max(calls, key=lambda call: call[1])
    yield Figure(f"Contract 2 / solc: all gas, worst call (`{title}`)", ratio, 1)

    small = [program.with_ctc("-Os") for program in programs.values()]
    yield from means("Contract 2 with `-Os` / solc", small)

    yield from means("The token in Contract 2 / solc", [fast["token"]], own_gas=0.57)
    transfer = dict(fast["token"].paid_gas_by_call)["Token.transfer"]
    yield Figure("The token in Contract 2 / solc: what the sender of a `transfer` pays", transfer)
    if shop.has("vyper"):
        token = programs["token"]
        yield from means("The token in Vyper / solc", [token.with_vyper("Vyper")])
        venom = token.with_vyper("Venom", "--experimental-codegen")
        yield from means("The token in Vyper with Venom / solc", [venom])


def means(
    what: str, builds: list[Ratios], *, own_gas: float | None = None, size: float | None = None
) -> Iterator[Figure]:
    """The means over some builds, with targets for two of them."""
    yield Figure(f"{what}: own gas", geometric_mean(build.own_gas for build in builds), own_gas)
    yield Figure(f"{what}: all gas", geometric_mean(build.all_gas for build in builds))
    yield Figure(f"{what}: code size", geometric_mean(build.size for build in builds), size)
