"""How Easy-C's programs with records, strings and tables compare with the same in C and in Java."""

from collections.abc import Iterator
from pathlib import Path

from figures import Figure, mean_and_worst, worst
from running import Times, ratios
from workshop import BENCH, Command, Workshop, note, output_of, race

PROGRAMS = sorted((BENCH / "objects").glob("*.ezc"))


def against_c_and_java(shop: Workshop) -> Iterator[Figure]:
    has_gcc = shop.has("gcc")
    has_java = shop.has("javac") and shop.has("java")
    measures_memory = has_java and shop.has("time")
    times = Times()
    memory = dict[str, float]()
    for source in PROGRAMS:
        commands = {"ctvm": shop.build(source, "a.cil")}
        if has_gcc:
            commands["gcc"] = shop.build_c(source.with_suffix(".c"))
        if has_java:
            commands["java"] = build_java(shop, source.with_suffix(".java"))
        times[source.stem] = race(source.stem, {name: [it] for name, it in commands.items()})
        if measures_memory:
            ours = shop.peak_megabytes(commands["ctvm"])
            theirs = shop.peak_megabytes(commands["java"])
            note("", f"ctvm {ours:.0f} MB  java {theirs:.0f} MB")
            memory[source.stem] = ours / theirs

    if has_gcc:
        against_gcc = ratios(times, "ctvm", "gcc")
        yield from mean_and_worst("Object programs / gcc -O2", against_gcc, mean=1.3, each=2)
    if has_java:
        yield from mean_and_worst("Object programs / Java", ratios(times, "ctvm", "java"), mean=0.6)
    if measures_memory:
        yield worst("Peak memory of object programs / Java", memory, 0.5)


def build_java(shop: Workshop, source: Path) -> Command:
    classes = shop.scratch / f"{source.stem}-classes"
    output_of(["javac", "-d", classes, source])
    return ["java", "-cp", classes, "Main"]
