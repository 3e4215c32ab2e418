"""How fast the tools are."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import generate
import twins
from figures import Figure, worst
from workshop import BENCH, Command, Job, Workshop, note, race

SMALL, LARGE = 10_000, 100_000
# The input of a generated program, which is about how often each of its loops goes round.
ROUNDS = "2"

# Gives the name and the text of each program of about so many lines.
Shapes = Callable[[int], Iterator[tuple[str, str]]]
# Saves a text under a name, and gives the commands that build it.
Stages = Callable[[Workshop, str, str], dict[str, Command]]


def speed(shop: Workshop) -> Iterator[Figure]:
    rivals = [(LARGE, "-O0", ["tcc"], 10), (SMALL, "-O2", ["gcc", "-O2"], 0.05)]
    for lines, level, peer, target in rivals:
        if shop.has(peer[0]):
            source = shop.write("many.lil", generate.many_functions(lines, calls_all=True))
            twin = twins.write_twin(shop, source, twins.C)
            theirs: Command = [*peer, "-c", twin, "-o", shop.scratch / "many.o"]
            jobs: dict[str, Job] = {"ct": shop.steps(source, "many.cil", level), peer[0]: [theirs]}
            times = race(f"{lines:,} lines", jobs, rounds=5)
            what = f"`ctc {level}` and `ctas` / {' '.join(peer)}, {lines:,} lines"
            yield Figure(what, times["ct"] / times[peer[0]], target)


def growth(shop: Workshop) -> Iterator[Figure]:
    return growth_of(shop, "Ten times the lines", generate.shapes, stages)


def growth_of(shop: Workshop, title: str, shapes: Shapes, stages_of: Stages) -> Iterator[Figure]:
    """The worst growth of each stage, in time and in memory, from `SMALL` to `LARGE` lines."""
    factors: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for (shape, small), (_, large) in zip(shapes(SMALL), shapes(LARGE)):
        on_small, on_large = stages_of(shop, "small", small), stages_of(shop, "large", large)
        for stage in on_small:
            pair = on_small[stage], on_large[stage]
            jobs: dict[str, Job] = {"small": [pair[0]], "large": [pair[1]]}
            times = race(f"{shape}, {stage}", jobs, stdin=ROUNDS, agree=False)
            factors[f"time in `{stage}`"][shape] = times["large"] / times["small"]
            if shop.has("time"):
                less, more = (shop.peak_megabytes(command, ROUNDS) for command in pair)
                note("", f"small {less:.0f} MB  large {more:.0f} MB")
                factors[f"memory in `{stage}`"][shape] = more / less
    for what, by_shape in factors.items():
        yield worst(f"{title}: {what}", by_shape, 13)


def stages(shop: Workshop, name: str, text: str) -> dict[str, Command]:
    """The commands that take a program from source to output, in order."""
    source = shop.write(f"{name}.lil", text)
    plain, _ = shop.steps(source, "unused", "-O0")
    ctc, ctas = shop.steps(source, f"{name}.cil", "-O2")
    return {"ctc -O0": plain, "ctc -O2": ctc, "ctas": ctas, "ctvm": shop.ctvm(f"{name}.cil")}


def start_up(shop: Workshop) -> Iterator[Figure]:
    if shop.has("lua5.4"):
        hello = shop.build(BENCH / "languages/hello.ct", "hello.cil")
        empty: Command = ["lua5.4", shop.write("empty.lua", "")]
        times = race("hello", {"ctvm": [hello], "lua5.4": [empty]}, rounds=200, agree=False)
        what = "`ctvm` on hello world / Lua 5.4 on an empty script"
        yield Figure(what, times["ctvm"] / times["lua5.4"], 3)

    source = shop.write("ten.lil", generate.many_functions(LARGE, calls_all=False))
    ctc, _ = shop.steps(source, "ten.cil", "-O0")
    jobs: dict[str, Job] = {"ctvm": [shop.build(source, "ten.cil", "-O0")], "ctc": [ctc]}
    times = race(f"{LARGE:,} lines", jobs, stdin=ROUNDS, rounds=5, agree=False)
    what = f"`ctvm` running ten functions of {LARGE:,} lines / `ctc -O0` on them all"
    yield Figure(what, times["ctvm"] / times["ctc"], 1)


def hello_from_source(shop: Workshop) -> Iterator[Figure]:
    if shop.has("gcc"):
        source, executable = BENCH / "languages/hello.ezc", shop.scratch / "hello"
        ours: Job = [*shop.steps(source, "hello.cil"), shop.ctvm("hello.cil")]
        theirs: Job = [["gcc", "-O2", source.with_suffix(".c"), "-o", executable]]
        times = race("hello", {"ct": ours, "gcc": theirs}, rounds=20, agree=False)
        what = "Easy-C hello world, source to output / gcc -O2 compiling and linking"
        yield Figure(what, times["ct"] / times["gcc"], 1)
