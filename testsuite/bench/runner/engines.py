"""The engine `auto` beside the better of `jit` and `interp`."""

from collections.abc import Iterator
from random import Random

import generate
from figures import Figure, worst
from running import PROGRAMS, parameter
from workshop import BENCH, Command, Job, Workshop, race

ENGINES = ("auto", "jit", "interp")
TARGET = 1.15
LINES = 100_000
# The generated programs run each loop about as often as their input says.
ITERATIONS = (3, 300, 30_000)


def against_the_better(shop: Workshop) -> Iterator[Figure]:
    hello = shop.build(BENCH / "languages/hello.ct", "a.cil")
    yield Figure("`auto` / the better engine, hello world", ratio("hello", hello, "", 200), TARGET)

    for size in ("small", "input"):
        ratios = dict[str, float]()
        for source in PROGRAMS:
            command = shop.build(source, "a.cil")
            ratios[source.stem] = ratio(source.stem, command, parameter(source, size), 3)
        yield worst(f"`auto` / the better engine, kernels on their `{size}`", ratios, TARGET)

    objects = (BENCH / "languages/bodies.ezc", BENCH / "long_list.ezc")
    ratios = {it.stem: ratio(it.stem, shop.build(it, "a.cil"), "", 3) for it in objects}
    yield worst("`auto` / the better engine, objects", ratios, TARGET)

    straight = generate.function("huge", Random(1), generate.straight, LINES)
    once = shop.build(shop.write("once.lil", generate.program(straight, ["huge"])), "a.cil")
    what = f"`auto` / the better engine, {LINES:,} lines that each run once"
    yield Figure(what, ratio("once", once, "3", 20), TARGET)

    text = generate.many_functions(LINES // 10, calls_all=True)
    mixed = shop.build(shop.write("mixed.lil", text), "a.cil")
    ratios = {f"{n:,} iterations": ratio(f"mixed {n}", mixed, str(n), 5) for n in ITERATIONS}
    yield worst("`auto` / the better engine, cold code with loops", ratios, TARGET)


def ratio(title: str, command: Command, stdin: str, rounds: int) -> float:
    jobs: dict[str, Job] = {engine: [[*command, "--engine", engine]] for engine in ENGINES}
    first = race(title, jobs, stdin=stdin, rounds=1)
    # An engine that is far behind cannot be the better one, and would take most of the time.
    if first["interp"] > 3 * first["jit"]:
        del jobs["interp"]
    times = race(title, jobs, stdin=stdin, rounds=rounds)
    auto = times.pop("auto")
    return auto / min(times.values())
