"""How soon the language server answers an edit."""

import json
import subprocess
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path
from typing import IO, Any

import generate
from figures import Figure
from workshop import Failed, Workshop, note, output_of

LINES, ROUNDS = 5_000, 30

Json = dict[str, Any]


class Session:
    """An editor with one open file."""

    def __init__(self, to_server: IO[bytes], from_server: IO[bytes], path: Path) -> None:
        self.to_server, self.from_server = to_server, from_server
        self.uri, self.numbers = path.as_uri(), count(1)
        self.request("initialize", {"capabilities": {}})
        document = {"uri": self.uri, "languageId": "", "version": 0, "text": path.read_text()}
        self.send({"method": "textDocument/didOpen", "params": {"textDocument": document}})
        self.receive()

    def send(self, message: Json) -> None:
        content = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.to_server.write(b"Content-Length: %d\r\n\r\n%s" % (len(content), content))
        self.to_server.flush()

    def receive(self) -> bytes:
        header = self.from_server.readline()
        if not header:
            raise Failed("ctls has ended")
        self.from_server.readline()
        return self.from_server.read(int(header.split(b":")[1]))

    def request(self, method: str, params: Json | None) -> None:
        self.send({"id": next(self.numbers), "method": method, "params": params})
        if b'"result":' not in (answer := self.receive())[:80]:
            raise Failed(f"ctls answered {method} with {answer!r}")

    def edit(self) -> None:
        """Adds a blank line in the middle, and waits for the errors of the new text."""
        place, version = {"line": LINES // 2, "character": 0}, next(self.numbers)
        params = {
            "textDocument": {"uri": self.uri, "version": version},
            "contentChanges": [{"range": {"start": place, "end": place}, "text": "\n"}],
        }
        self.send({"method": "textDocument/didChange", "params": params})
        published = json.loads(self.receive())["params"]
        if published["version"] != version or published["diagnostics"]:
            raise Failed(f"ctls published {published}")

    def highlight(self) -> None:
        self.request("textDocument/semanticTokens/full", {"textDocument": {"uri": self.uri}})


def easy_c_routines(length: int) -> str:
    routine = """routine step{0}@Easy_C
    takes values Array[Unsigned]
    returns Unsigned
    total :@= {0}
    index :@= 0
    while index < values.size
        total := total + values[index] * {0}
        index := index + 1
    return total

"""
    return "".join(map(routine.format, range(length // routine.count("\n"))))


def elapsed(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def against_the_compiler(shop: Workshop) -> Iterator[Figure]:
    """The least elapsed time, since that is what a typist waits for."""
    programs = {
        "Little": shop.write("edited.lil", generate.many_functions(LINES, calls_all=True)),
        "Easy-C": shop.write("edited.ezc", easy_c_routines(LINES)),
    }
    for language, path in programs.items():
        pipe = subprocess.PIPE
        with subprocess.Popen([shop.tools / "ctls"], stdin=pipe, stdout=pipe) as server:
            assert server.stdin and server.stdout
            session = Session(server.stdin, server.stdout, path)
            actions: dict[str, Callable[[], object]] = {
                "ctc --check": partial(output_of, [shop.tools / "ctc", "--check", path]),
                "edit": session.edit,
                "highlighting": session.highlight,
            }
            rounds = [{name: elapsed(act) for name, act in actions.items()} for _ in range(ROUNDS)]
            session.request("shutdown", None)
        least = {name: min(times[name] for times in rounds) for name in actions}
        note(language, "  ".join(f"{name} {least[name] * 1000:.1f} ms" for name in actions))
        what = f"`ctls` from an edit to its errors / `ctc --check`, {LINES:,} lines of {language}"
        yield Figure(what, least["edit"] / least["ctc --check"], 1.5)
