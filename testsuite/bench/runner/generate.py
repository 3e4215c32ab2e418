"""Large Little programs for timing the tools. Each is a function of its size alone."""

from collections.abc import Callable, Iterator
from itertools import count
from random import Random

Lines = list[str]
# Gives the lines of the nth piece of a function.
Piece = Callable[[Random, int], Lines]

VARIABLES = ["a", "b", "c", "d", "e", "f"]
# Each `main` of many functions calls this many.
CALLED = 10


def formula(random: Random) -> str:
    x, y, z = random.sample(VARIABLES, 3)
    return random.choice(
        [
            f"({x} + {y})",
            f"(({x} * {random.randrange(2, 99)}) - {y})",
            f"((({x} + {y}) * {z}) % {random.randrange(1000, 9999)})",
            f"(({x} / {random.randrange(2, 9)}) + {z})",
        ]
    )


def assignment(random: Random) -> str:
    target = random.choice(VARIABLES)
    return f"{target} := ({target} + {formula(random)})"


def straight(random: Random, _: int) -> Lines:
    return [assignment(random)]


def ifs(random: Random, _: int) -> Lines:
    x, y = random.sample(VARIABLES, 2)
    first, second = assignment(random), assignment(random)
    return [f"if (({x} < {y})) {{", f"    {first}", "} else {", f"    {second}", "}"]


def loops(random: Random, _: int) -> Lines:
    test = f"while ((i < (n + {random.randrange(3)}))) {{"
    return ["i := 0", test, f"    {assignment(random)}", "    i := (i + 1)", "}"]


def variables(random: Random, number: int) -> Lines:
    """Each variable is read at any later point, so that very many are alive at once."""
    earlier = f"v{random.randrange(number)}" if number else "n"
    return [
        f"int v{number}",
        f"v{number} := ({formula(random)} + {earlier})",
        f"if ((v{number} > b)) {{",
        f"    a := (a + v{number})",
        "}",
    ]


def arrays(random: Random, number: int) -> Lines:
    return [
        f"array t{number}[(n + {random.randrange(1, 9)})]",
        f"t{number}[n] := {formula(random)}",
        f"a := (a + t{random.randrange(number + 1)}[n])",
    ]


def mixed(random: Random, number: int) -> Lines:
    if random.randrange(5) == 0:
        return [f"t[(i % 4)] := {formula(random)}", f"a := (a + t[{random.randrange(4)}])"]
    return random.choice([straight, straight, ifs, loops])(random, number)


def function(name: str, random: Random, piece: Piece, length: int) -> Lines:
    body = [f"int i, {', '.join(VARIABLES)}", "array t[4]"]
    body += [f"{variable} := (n + {at})" for at, variable in enumerate(VARIABLES)]
    numbers = count()
    while len(body) < length:
        body += piece(random, next(numbers))
    body.append("return (a + ((b + c) + (d + (e + f))))")
    return [f"int {name}(int n) {{", *(f"    {line}" for line in body), "}"]


def program(functions: Lines, called: list[str]) -> str:
    calls = [f'    print({name}(n), "\\n")' for name in called]
    main = ["int main() {", "    int n", "    n := input()", *calls, "    return 0", "}", ""]
    return "\n".join(functions + main)


def many_functions(length: int, *, calls_all: bool) -> str:
    """Functions of some 40 lines. `main` runs them all, or only ten."""
    random, lines, names = Random(1), Lines(), list[str]()
    while len(lines) < length:
        names.append(f"f{len(names)}")
        lines += function(names[-1], random, mixed, random.randrange(20, 50))
    return program(lines, names if calls_all else names[:: len(names) // CALLED][:CALLED])


def shapes(length: int) -> Iterator[tuple[str, str]]:
    """Programs of about `length` lines, by name: one of many functions, the rest of one each."""
    yield "functions", many_functions(length, calls_all=True)
    for piece in (mixed, straight, ifs, loops, variables, arrays):
        yield piece.__name__, program(function("huge", Random(1), piece, length), ["huge"])
