"""Measures the toolchain beside its peers. `spec/performance.md` explains each figure."""

import argparse
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import compiling
import contract_gas
import contracts
import editing
import engines
import gas
import objects
import running
from figures import Figure
from workshop import Failed, Workshop

SECTIONS: dict[str, Callable[[Workshop], Iterator[Figure]]] = {
    "jit": running.jit,
    "kernels": running.kernels,
    "objects": objects.against_c_and_java,
    "checked": running.checked_arithmetic,
    "interpreter": running.interpreter,
    "engines": engines.against_the_better,
    "big": running.big_integers,
    "languages": running.other_languages,
    "collector": running.collector,
    "gas": gas.against_solc,
    "contract-2-gas": contract_gas.against_solc,
    "compile": compiling.speed,
    "growth": compiling.growth,
    "contract-2-token": contracts.token,
    "contract-2-growth": contracts.growth,
    "start-up": compiling.start_up,
    "hello": compiling.hello_from_source,
    "editor": editing.against_the_compiler,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tools", type=Path, help="the folder that holds the tools")
    parser.add_argument("only", nargs="?", default="", help="a word of the sections to run")
    options = parser.parse_args()
    chosen = [name for name in SECTIONS if options.only in name]
    if not chosen:
        parser.error(f"no section matches `{options.only}`; they are: {', '.join(SECTIONS)}")

    figures, failed = list[Figure](), list[str]()
    with TemporaryDirectory() as scratch:
        shop = Workshop(options.tools.resolve(), Path(scratch))
        for name in chosen:
            print(f"{name}:", flush=True)
            try:
                for figure in SECTIONS[name](shop):
                    figures.append(figure)
            except Failed as failure:
                print(f"  error: {failure}", flush=True)
                failed.append(name)

    print("\n| Figure | Measured | Target |\n|---|---|---|", *figures, sep="\n")
    if shop.missing:
        print(f"\nNot installed, so left out: {', '.join(sorted(shop.missing))}")
    if failed:
        print(f"\nFailed: {', '.join(failed)}")
    return 1 if failed else 0


sys.exit(main())
