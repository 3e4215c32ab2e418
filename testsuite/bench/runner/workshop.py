"""Building, running and timing programs in a scratch folder."""

import resource
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

BENCH = Path(__file__).resolve().parent.parent

Command = Sequence[str | Path]
# Commands that run one after another, and are timed as one.
Job = Sequence[Command]


class Failed(Exception):
    """A command failed, or gave the wrong output."""


def output_of(command: Command, stdin: str = "") -> str:
    try:
        ended = subprocess.run(command, input=stdin, capture_output=True, text=True, check=False)
    except OSError as error:
        raise Failed(f"cannot run {command[0]}: {error.strerror}") from error
    if ended.returncode != 0:
        shown = " ".join(map(str, command))
        raise Failed(f"`{shown}` ended with status {ended.returncode}\n{ended.stderr}")
    return ended.stdout


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def race(
    title: str, jobs: dict[str, Job], *, stdin: str = "", rounds: int = 3, agree: bool = True
) -> dict[str, float]:
    """The least processor time of each job. They take turns, and if they are to `agree`, all must
    print the same."""
    least, outputs = dict.fromkeys(jobs, float("inf")), dict[str, str]()
    for _ in range(rounds):
        for name, job in jobs.items():
            start = children_seconds()
            outputs[name] = "".join(output_of(command, stdin) for command in job)
            least[name] = min(least[name], children_seconds() - start)
        if agree and len(set(outputs.values())) > 1:
            raise Failed(f"the outputs of {title} differ: {outputs}")
    note(title, "  ".join(f"{name} {seconds * 1000:.1f} ms" for name, seconds in least.items()))
    return least


def note(title: str, text: str) -> None:
    print(f"  {title:20} {text}", flush=True)


@dataclass
class Workshop:
    tools: Path
    scratch: Path
    missing: set[str] = field(default_factory=set)

    def has(self, peer: str) -> bool:
        """Whether a program is installed. If not, the report will say so."""
        is_installed = shutil.which(peer) is not None
        if not is_installed:
            self.missing.add(peer)
        return is_installed

    def write(self, name: str, text: str) -> Path:
        path = self.scratch / name
        path.write_text(text)
        return path

    def steps(self, source: Path, result: str, *flags: str) -> tuple[Command, Command]:
        """The `ctc` and the `ctas` that make the file `result` in the scratch folder."""
        assembly = self.scratch / f"{result}.s"
        return (
            [self.tools / "ctc", *flags, source, "-o", assembly],
            [self.tools / "ctas", assembly, "-o", self.scratch / result],
        )

    def ctvm(self, built: str, *flags: str) -> Command:
        return [self.tools / "ctvm", self.scratch / built, *flags]

    def build(self, source: Path, result: str, *flags: str) -> Command:
        """Compiles a program, and gives the command that runs it."""
        for step in self.steps(source, result, *flags):
            output_of(step)
        return self.ctvm(result)

    def build_c(self, source: Path, flags: Sequence[str] = ("-O2",)) -> Command:
        executable = self.scratch / source.stem
        output_of(["gcc", *flags, "-fwrapv", source, "-o", executable, "-lm"])
        return [executable]

    def peak_megabytes(self, command: Command, stdin: str = "") -> float:
        """Needs GNU time: the peak of a direct child would start at that of this process."""
        report = self.scratch / "peak"
        output_of(["time", "--format=%M", f"--output={report}", *command], stdin)
        return int(report.read_text()) * 1024 / 1e6
