"""How fast programs run."""

import re
from collections.abc import Iterator
from pathlib import Path

import twins
from figures import Figure, mean_and_worst
from workshop import BENCH, Command, Failed, Job, Workshop, note, output_of, race

PROGRAMS = sorted((BENCH / "native").glob("*.lil"))
DIALECTS = {"gcc": twins.C, "luajit": twins.LUAJIT, "node": twins.JAVASCRIPT, "lua5.4": twins.LUA}

# The seconds of each program, by what ran it.
Times = dict[str, dict[str, float]]


def jit(shop: Workshop) -> Iterator[Figure]:
    peers = [peer for peer in ("gcc", "luajit", "node") if shop.has(peer)]
    times = race_twins(shop, peers, "input", "jit")
    if "gcc" in peers:
        yield from mean_and_worst("JIT / gcc -O2", ratios(times, "ctvm", "gcc"), mean=1.2)
    if "luajit" in peers:
        yield from mean_and_worst("JIT / LuaJIT", ratios(times, "ctvm", "luajit"), each=1)
    if "node" in peers:
        yield from mean_and_worst("JIT / Node", ratios(times, "ctvm", "node"), each=1)


def kernels(shop: Workshop) -> Iterator[Figure]:
    if not shop.has("gcc"):
        return
    times = Times()
    for source in PROGRAMS:
        twin = twins.write_twin(shop, source, twins.C)
        jobs: dict[str, Job] = {
            "ctvm": [shop.build(source, "a.cil")],
            "gcc": [shop.build_c(twin, ["-O3", "-march=native"])],
        }
        times[source.stem] = race(source.stem, jobs, stdin=parameter(source, "input"))
    against_gcc = ratios(times, "ctvm", "gcc")
    yield from mean_and_worst("Integer kernels / gcc -O3 -march=native", against_gcc, mean=1.1)


def checked_arithmetic(shop: Workshop) -> Iterator[Figure]:
    for integer, name in (("u64", "ledger"), ("u256", "exchange")):
        jobs: dict[str, Job] = {
            "ctvm": [shop.build(BENCH / "checked" / f"{name}.ct", "a.cil")],
            "rust": [[shop.tools / "checked", name]],
        }
        times = race(name, jobs, rounds=5)
        what = f"Contract 2 on `{integer}` / Rust ({name})"
        yield Figure(what, times["ctvm"] / times["rust"], 1.3)


def interpreter(shop: Workshop) -> Iterator[Figure]:
    if shop.has("lua5.4"):
        against_lua = ratios(race_twins(shop, ["lua5.4"], "small", "interp"), "ctvm", "lua5.4")
        yield from mean_and_worst("Interpreter / Lua 5.4", against_lua, mean=0.5, each=1)


def big_integers(shop: Workshop) -> Iterator[Figure]:
    times = Times()
    for source in PROGRAMS:
        jobs: dict[str, Job] = {
            width: [shop.build(source, f"{width}.cil", "--int", width)] for width in ("64", "big")
        }
        times[source.stem] = race(source.stem, jobs, stdin=parameter(source, "input"))
    yield from mean_and_worst("`--int big` / 64 bits", ratios(times, "big", "64"), each=3)


def other_languages(shop: Workshop) -> Iterator[Figure]:
    if not shop.has("gcc"):
        return
    for language, name in (("Contract", "primes.ct"), ("Easy-C", "bodies.ezc")):
        source = BENCH / "languages" / name
        ours, theirs = shop.build(source, "a.cil"), shop.build_c(source.with_suffix(".c"))
        times = race(name, {"ctvm": [ours], "gcc": [theirs]})
        yield Figure(f"JIT / gcc -O2, {language} ({source.stem})", times["ctvm"] / times["gcc"])


def collector(shop: Workshop) -> Iterator[Figure]:
    trees = shop.build(BENCH / "trees.ezc", "trees.cil")
    if shop.has("lua5.4"):
        lua: Command = ["lua5.4", BENCH / "trees.lua"]
        times = race("trees", {"ctvm": [trees], "lua5.4": [lua]}, rounds=1)
        yield Figure("10 GB of short-lived trees / Lua 5.4", times["ctvm"] / times["lua5.4"], 1)
    if shop.has("time"):
        yield Figure("Its peak in MB, with 20 MB live", shop.peak_megabytes(trees), 150)

    printed, nodes = output_of(shop.build(BENCH / "long_list.ezc", "list.cil")).strip(), 10**7
    if printed != f"{nodes} nodes sum to {nodes * (nodes + 1) // 2}":
        raise Failed(f"the long list is damaged: {printed}")
    note("long_list", printed)


def race_twins(shop: Workshop, peers: list[str], size_name: str, engine: str) -> Times:
    times = Times()
    for source in PROGRAMS:
        jobs: dict[str, Job] = {"ctvm": [[*shop.build(source, "a.cil"), "--engine", engine]]}
        for peer in peers:
            twin = twins.write_twin(shop, source, DIALECTS[peer])
            jobs[peer] = [shop.build_c(twin) if peer == "gcc" else [peer, twin]]
        times[source.stem] = race(source.stem, jobs, stdin=parameter(source, size_name))
    return times


def parameter(source: Path, name: str) -> str:
    """An input that the first line of a program gives."""
    found = re.search(rf"{name}: (\w+(,\w+)*)", source.read_text())
    if found is None:
        raise Failed(f"{source.name} must start with a comment that has `{name}: NUMBER`")
    return found[1]


def ratios(times: Times, ours: str, theirs: str) -> dict[str, float]:
    return {program: seconds[ours] / seconds[theirs] for program, seconds in times.items()}
