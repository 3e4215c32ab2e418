"""Large sources in Contract 2 for timing the tools. Each is a function of its size alone."""

from collections.abc import Callable, Iterator
from random import Random

Lines = list[str]
# Gives the lines of the nth piece of a source.
Piece = Callable[[int], Lines]

SHARED = [
    "total: u256;",
    "balances: Dict<address, u256>;",
    "history: u64[];",
    "note: string;",
    "event Moved(indexed who: address, amount: u256);",
    "error TooMuch(amount: u256);",
]
FIELD_TYPES = ["u8", "u256", "i64", "address", "bool", "string", "u32[]", "bytes4"]


def repeat(piece: Piece, length: int) -> Lines:
    lines, number = Lines(), 0
    while len(lines) < length:
        lines += piece(number)
        number += 1
    return lines


def block(head: str, body: Lines) -> Lines:
    return [f"{head} {{", *(f"    {line}" for line in body), "}"]


def statement(number: int) -> Lines:
    """It has the parameters `who` and `n`, the variable `a` and the `SHARED` members at hand."""
    random = Random(number)
    constant = random.randrange(2, 1000)
    return random.choice(
        [
            [f"a = a * {constant} % (n + {number});"],
            [f"require(a != {constant}, TooMuch(a));"],
            [f"balances[who] += a / {constant};"],
            [f"history.push(u64(a % {constant}));"],
            [f"emit Moved(who, a ^ {number});"],
            [f'note = "step {number}: " + string(a);'],
            block(f"if (a > {constant})", ["total += a;", "a -= 1;"]),
            block("for (i in 0..n)", [f"a += history[i] + {constant};"]),
        ]
    )


def function(name: str, body: Lines) -> Lines:
    head = f"public fn {name}(who: address, n: u256) -> u256"
    return block(head, ["var a = n;", *body, "return a;"])


def short_function(number: int) -> Lines:
    return function(f"f{number}", repeat(lambda at: statement(20 * number + at), 20))


def functions(length: int) -> Lines:
    return block("Contract Large", SHARED + repeat(short_function, length))


def statements(length: int) -> Lines:
    return block("Contract Large", SHARED + function("huge", repeat(statement, length)))


def variables(length: int) -> Lines:
    """Each is read at any later point, so that very many are alive at once."""

    def declaration(number: int) -> Lines:
        earlier = f"v{Random(number).randrange(number)}" if number else "n"
        return [f"let v{number} = a / {number + 2} + {earlier};", f"a ^= v{number};"]

    return block("Contract Large", function("huge", repeat(declaration, length)))


def fields(length: int) -> Lines:
    """Each has a getter, and the constructor sets it."""

    def declaration(number: int) -> str:
        if number % 3 == 0:
            return f"public let v{number}: u64;"
        return f"public v{number}: {FIELD_TYPES[number % len(FIELD_TYPES)]};"

    def assignment(number: int) -> str:
        return f"v{number} = n;" if number % 3 == 0 else f"delete v{number};"

    numbers = range(length // 2)
    constructor = block("constructor(n: u64)", [assignment(number) for number in numbers])
    return block("Contract Large", [declaration(number) for number in numbers] + constructor)


def contracts(length: int) -> Lines:
    """The last contract can call each of the others."""

    def part(number: int) -> Lines:
        return block(f"Contract C{number}", SHARED + short_function(number))

    def use(number: int) -> Lines:
        call = f"return C{number}(msg.sender).f{number}(msg.sender, n);"
        return block(f"public fn use{number}(n: u256) -> u256", [call])

    lines, uses = Lines(), Lines()
    number = 0
    while len(lines) + len(uses) < length:
        lines += part(number)
        uses += use(number)
        number += 1
    return lines + block("Contract Large", uses)


def structs(length: int) -> Lines:
    """Each is stored, encoded and decoded, and has an event and an error."""

    def piece(number: int) -> Lines:
        name = f"S{number}"
        members = ["id: u64;", "owner: address;", "label: string;", "marks: u16[];"]
        body = [
            f"require(item.id != 0, Bad{number}(item.owner));",
            f"let old = s{number}[item.id];",
            f"s{number}[item.id] = item;",
            f"emit Set{number}(item);",
            "return old;",
        ]
        return [
            *block(f"struct {name}", members),
            f"event Set{number}(item: {name});",
            f"error Bad{number}(owner: address);",
            f"s{number}: Dict<u64, {name}>;",
            *block(f"public fn swap{number}(item: {name}) -> {name}", body),
        ]

    return block("Contract Large", repeat(piece, length))


def shapes(length: int) -> Iterator[tuple[str, str]]:
    """Sources of about `length` lines, each named for what it has many of."""
    for shape in (functions, statements, variables, fields, contracts, structs):
        yield shape.__name__, "\n".join(["version 2;", *shape(length), ""])
