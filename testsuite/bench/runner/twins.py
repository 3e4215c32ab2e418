"""Little, as `ctc --emit ast` shows it, to C, JavaScript and Lua, a statement for a statement.

Only what the benchmarks need is covered. C checks no index. The others agree with Little only
while values stay below 2**53 and no dividend is negative.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from workshop import Failed, Workshop, output_of

Tree = str | list["Tree"]


@dataclass(frozen=True)
class Dialect:
    """How a language spells things. All but the first four fields are for `str.format`."""

    extension: str
    prelude: str
    start: str
    types: dict[str, str]
    prototype: str
    function: str
    variable: str
    array: str
    size: str
    write_text: str
    write_number: str
    number: str = "{0}"
    element: str = "{0}[{1}]"
    leave: str = "return {0};"
    loop: str = "while ({0}) {{\n{1}}}"
    when: str = "if ({0}) {{\n{1}}}"
    either: str = "if ({0}) {{\n{1}}} else {{\n{2}}}"
    # Those that differ from Little's.
    operators: dict[str, str] = field(default_factory=dict)


C = Dialect(
    extension="c",
    prelude="""#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
typedef struct { long *at; long size; } array;
static long input(void) { long n = 0; return scanf("%ld", &n) == 1 ? n : 0; }""",
    start="int main(void) { l_main(); }",
    types={"int": "long ", "bool": "bool ", "array": "array ", "void": "void "},
    prototype="static {result}{name}({params});",
    function="static {result}{name}({params}) {{\n{body}}}",
    variable="{0}{1} = {2};",
    array="array {0} = {{ 0, {1} }}; {0}.at = calloc({0}.size, sizeof(long));",
    size="{0}.size",
    write_text='printf("%s", {0});',
    write_number='printf("%ld", {0});',
    number="{0}L",
    element="{0}.at[{1}]",
    operators={"!": "(!{0})", "?": "({0} ? {1} : {2})", "&": "({0} && {1})", "|": "({0} || {1})"},
)
JAVASCRIPT = Dialect(
    extension="js",
    prelude="""const given = require("fs").readFileSync(0, "latin1").trim().split(/\\s+/);
function input() { return +given.shift(); }""",
    start="l_main();",
    types={},
    prototype="",
    function="function {name}({params}) {{\n{body}}}",
    variable="let {1} = {2};",
    array="const {0} = new Float64Array({1});",
    size="{0}.length",
    write_text="process.stdout.write({0});",
    write_number="process.stdout.write(`${{{0}}}`);",
    operators=C.operators | {"/": "Math.trunc({0} / {1})"},
)
LUA = Dialect(
    extension="lua",
    prelude="""local function input() return io.read("*n") end
local function zeros(size) local a = {} for i = 1, size do a[i] = 0 end a.size = size return a end""",
    start="l_main()",
    types={},
    prototype="local {name}",
    function="function {name}({params})\n{body}end",
    variable="local {1} = {2};",
    array="local {0} = zeros({1});",
    size="{0}.size",
    write_text="io.write({0});",
    write_number='io.write(string.format("%d", {0}));',
    element="{0}[{1} + 1]",
    leave="do return {0} end",
    loop="while {0} do\n{1}end",
    when="if {0} then\n{1}end",
    either="if {0} then\n{1}else\n{2}end",
    operators={
        "!": "(not {0})",
        "?": "({0} and {1} or {2})",
        "&": "({0} and {1})",
        "|": "({0} or {1})",
        "!=": "({0} ~= {1})",
        "/": "({0} // {1})",
    },
)
LUAJIT = replace(
    LUA,
    extension="jit.lua",
    prelude="""local ffi, floor = require("ffi"), math.floor
local function input() return io.read("*n") end
local function zeros(size) local a = ffi.new("double[?]", size + 1) a[0] = size return a end""",
    size="{0}[0]",
    operators=LUA.operators | {"/": "floor({0} / {1})"},
)
SHARED_OPERATORS = {"+", "-", "*", "/", "%", "==", "!=", "<", "<=", ">", ">="}


def write_twin(shop: Workshop, source: Path, dialect: Dialect) -> Path:
    tree = read_tree(output_of([shop.tools / "ctc", "--emit", "ast", source]))
    return shop.write(f"{source.stem}.{dialect.extension}", Translator(dialect).program(tree))


def read_tree(text: str) -> Tree:
    open_lists: list[list[Tree]] = [[]]
    for token in re.findall(r'"(?:\\.|[^"\\])*"|[()]|[^\s()]+', text):
        if token == "(":
            open_lists.append([])
        else:
            finished: Tree = open_lists.pop() if token == ")" else token
            open_lists[-1].append(finished)
    return open_lists[0][0]


@dataclass
class Translator:
    """Each name gets the prefix `l_`, which keeps it clear of keywords."""

    dialect: Dialect

    def program(self, tree: Tree) -> str:
        prototypes, definitions = list[str](), list[str]()
        for function in tree[1:]:
            result, name, params, body = function[1], function[2], function[3][1:], function[4:]
            header = {
                "result": self.type(result),
                "name": f"l_{name}",
                "params": ", ".join(f"{self.type(param[0])}l_{param[1]}" for param in params),
            }
            prototypes.append(self.dialect.prototype.format(**header))
            definitions.append(self.dialect.function.format(**header, body=self.block(body)))
        return "\n".join([self.dialect.prelude, *prototypes, *definitions, self.dialect.start, ""])

    def type(self, name: Tree) -> str:
        return self.dialect.types.get(str(name), "")

    def block(self, statements: Iterable[Tree]) -> str:
        return "".join(f"{self.statement(statement)}\n" for statement in statements)

    def statement(self, tree: Tree) -> str:
        dialect, value = self.dialect, self.expression
        match tree:
            case ["int" | "bool" as kind, *names]:
                declared, zero = self.type(kind), "0" if kind == "int" else "false"
                return " ".join(dialect.variable.format(declared, value(it), zero) for it in names)
            case ["array", *arrays]:
                return " ".join(dialect.array.format(*map(value, array)) for array in arrays)
            case ["print", *items]:
                return " ".join(map(self.write, items))
            case ["if", ["when", test, *body]]:
                return dialect.when.format(value(test), self.block(body))
            case ["if", ["when", test, *body], ["else", *other]]:
                return dialect.either.format(value(test), self.block(body), self.block(other))
            case ["while", test, *body]:
                return dialect.loop.format(value(test), self.block(body))
            case [":=", target, source]:
                return f"{value(target)} = {value(source)};"
            case ["return", *result]:
                return dialect.leave.format("".join(map(value, result)))
        return f"{value(tree)};"

    def write(self, item: Tree) -> str:
        if isinstance(item, str) and item.startswith('"'):
            return self.dialect.write_text.format(item)
        return self.dialect.write_number.format(self.expression(item))

    def expression(self, tree: Tree) -> str:
        dialect, value = self.dialect, self.expression
        match tree:
            case "true" | "false":
                return tree
            case str():
                return f"l_{tree}" if tree.isidentifier() else dialect.number.format(tree)
            case ["input"]:
                return "input()"
            case ["sizeof", array]:
                return dialect.size.format(value(array))
            case ["element", array, index]:
                return dialect.element.format(value(array), value(index))
            case ["call", name, *args]:
                return f"l_{name}({', '.join(map(value, args))})"
            case [str(operator), *operands] if operator in dialect.operators:
                return dialect.operators[operator].format(*map(value, operands))
            case [str(operator), left, right] if operator in SHARED_OPERATORS:
                return f"({value(left)} {operator} {value(right)})"
        raise Failed(f"a twin cannot be made of this `{tree[0]}`")
