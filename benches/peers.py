#!/usr/bin/env python3
"""Time rewriting beside Maude and SWI-Prolog, and print the table in Markdown.

Equations reach the peers through `strait export`, which is not timed.
A time is the processor time of a whole process, loading included.
Small results are printed and must agree. Large ones are computed but not printed.
The exit status is 1 if results differ or Strait fails.
"""

import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import chart
import timing

ENGINES = {"Strait": "auto", "Strait bytecode": "bytecode"}
PEERS = ("Maude", "SWI-Prolog")
SWIPL = ["swipl", "-q", "-O", "--stack-limit=8g"]
LARGEST_PRINTED = 20_000
# Maude evaluates the argument before it applies this equation.
MAUDE_QUIET = """fmod QUIET is including PROGRAM .
  op #done : T -> T . eq #done(X:T) = true .
endfm
"""
# How `strait export` spells the signs that REC allows in a name.
SPELLING = str.maketrans({"'": "p", '"': "pp", "_": "", "-": ""})


@dataclass(frozen=True)
class Cell:
    """A time, which is a lower bound if the run was stopped; or why there is none."""

    seconds: float | None = None
    stopped: bool = False
    fault: str = ""

    def __str__(self) -> str:
        if self.seconds is None:
            return self.fault
        return f"{'> ' * self.stopped}{self.seconds:.{3 if self.seconds < 1 else 2}f}"


Row = tuple[str, dict[str, Cell]]
Reader = Callable[[str], list[str]]


def words(term: str) -> list[str]:
    """Give a term's names and brackets, in a spelling common to the three systems."""
    term = re.sub(r"\bint\((-?\d+)\)", r"\1", term)
    found = re.findall(r"[(),]|[^(),\s]+", term)
    unquoted = (re.sub(r"^'(.*)'$", r"\1", it).replace("\\'", "'") for it in found)
    return [it[0] + it[1:].translate(SPELLING) for it in unquoted]


def agree(ours: str, theirs: str) -> bool:
    """Compare two terms. An exported name that would clash has gained a `1`."""
    left, right = words(ours), words(theirs)
    return len(left) == len(right) and all(
        other == own or (own.isalpha() and other == own + "1")
        for own, other in zip(left, right, strict=True)
    )


@dataclass(frozen=True)
class Bench:
    """How to run the systems, and a folder for their input."""

    strait: str
    repeats: int
    limit: float
    folder: Path
    peers: list[str]

    def write(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text)
        return str(self.folder / name)

    def time(self, command: list[str], read: Reader, expected: list[str]) -> Cell:
        """Time a command, which counts only if it prints the expected results."""
        run = timing.fastest(self.repeats, command, limit=self.limit)
        if run.status is None:
            return Cell(run.seconds, stopped=True)
        results = read(run.output) if run.status == 0 else []
        # A flattened Prolog clause has no value where a call is stuck.
        if run.status != 0 or len(results) != len(expected) or "no value" in results:
            reason = (run.errors or run.output).strip()[:300]
            print(f"{command[0]} failed ({run.status}): {reason}", file=sys.stderr)
            return Cell(fault="failed")
        if not all(map(agree, expected, results)):
            return Cell(fault="differs")
        return Cell(run.seconds)

    def engines(self, arguments: list[str], expected: list[str]) -> dict[str, Cell]:
        command = [self.strait, "run", *arguments, "--engine"]
        return {
            name: self.time([*command, engine], str.splitlines, expected)
            for name, engine in ENGINES.items()
        }

    def small_values(self, file: str) -> list[str] | None:
        """Give Strait's values for a file's queries, unless they are large or late."""
        command = [self.strait, "run", file, "--timeout", str(self.limit)]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as process:
            assert process.stdout is not None
            output = process.stdout.read(LARGEST_PRINTED)
            if len(output) == LARGEST_PRINTED:
                process.kill()
        return output.splitlines() if process.returncode == 0 else None

    def export(self, file: str, target: str) -> str | None:
        run = timing.run([self.strait, "export", file, "--to", target])
        if run.status != 0:
            print(run.errors.strip()[:300], file=sys.stderr)
        return run.output if run.status == 0 else None

    def maude(self, file: str, values: list[str] | None) -> Cell:
        if (text := self.export(file, "maude")) is None:
            return Cell(fault="not exported")
        if values is None:
            text = text.replace("\nendfm\n", "\nendfm\n" + MAUDE_QUIET)
            text, count = re.subn(r"(?m)^reduce (.*) \.$", r"reduce #done(\1) .", text)
            values = ["true"] * count
        script = self.write("export.maude", f"set show command off .\n{text}")
        return self.time([*timing.MAUDE, script], timing.maude_results, values)

    def prolog(self, file: str, values: list[str] | None) -> Cell:
        if (text := self.export(file, "prolog")) is None:
            return Cell(fault="not exported")
        if values is None:
            query = r"(?m)^(:- initialization\(strait_eval\(.*), Result(, \w+\)\)\.)$"
            text, count = re.subn(query, r"\1, true\2", text)
            values = ["true"] * count
        command = [*SWIPL, "-t", "halt", self.write("export.pl", text)]
        return self.time(command, str.splitlines, values)

    def rewriting(self, file: str) -> dict[str, Cell]:
        """Time all systems on the terms that a file evaluates."""
        values = self.small_values(file)
        if values == []:
            return {}
        arguments = [file, "--quiet"] if values is None else [file]
        cells = self.engines(arguments, values or [])
        peers = {"Maude": self.maude, "SWI-Prolog": self.prolog}
        return cells | {name: peers[name](file, values) for name in self.peers}

    def own_programs(self) -> Iterator[Row]:
        rules, terms = split("rewriting.eq", r":- eval\((.*)\)\.")
        for term in terms:
            file = self.write("term.eq", f"{rules}:- eval({term}).\n")
            yield term, self.rewriting(file)


def split(program: str, query: str) -> tuple[str, list[str]]:
    """Give one of the project's programs without its queries, and the queries."""
    text, pattern = (timing.PROGRAMS / program).read_text(), f"(?m)^{query}$"
    return re.sub(pattern, "", text), re.findall(pattern, text)


def readable(strait: str, folder: Path) -> list[Path]:
    """Give a folder's REC files, but not those that only make sense when imported."""
    files = []
    for file in sorted(folder.glob("*.rec")):
        if timing.run([strait, "export", str(file), "--to", "eq"]).status == 0:
            files.append(file)
        else:
            print(f"{file.stem} cannot be read alone", file=sys.stderr)
    return files


def ratio(cells: dict[str, Cell], peer: str, own: str) -> tuple[float, bool] | None:
    """Give the peer's time over ours, and whether that is a lower bound."""
    theirs, ours = cells.get(peer, Cell()), cells.get(own, Cell())
    if theirs.seconds is None or ours.seconds is None or ours.stopped:
        return None
    return theirs.seconds / ours.seconds, theirs.stopped


def mean(rows: list[Row], peer: str, own: str) -> str:
    """Give the geometric mean of the rows' ratios, or nothing if they have none."""
    known = [it for _, cells in rows if (it := ratio(cells, peer, own))]
    if not known:
        return ""
    value = statistics.geometric_mean(value for value, _ in known)
    return f"{'> ' * any(is_bound for _, is_bound in known)}{value:.1f}"


def print_line(entries: list[str]) -> None:
    print(f"| {' | '.join(entries)} |", flush=True)


def print_table(source: Iterator[Row], peers: list[str]) -> list[Row]:
    """Print each row as it is measured, and then the means."""
    systems = [*ENGINES, *peers]
    pairs = [(peer, own) for peer in peers for own in ENGINES]
    headings = [f"{name} (s)" for name in systems] + [" / ".join(it) for it in pairs]
    print_line(["program", *headings])
    print("|---|" + "--:|" * len(headings))
    rows = []
    for name, cells in source:
        if not cells:
            print(f"{name} has nothing to evaluate", file=sys.stderr)
            continue
        rows.append((name, cells))
        times = [str(cells.get(system, "")) for system in systems]
        print_line([f"`{name}`", *times, *(mean(rows[-1:], *pair) for pair in pairs)])
    means = [mean(rows, *pair) for pair in pairs]
    print_line(["geometric mean", *[""] * len(systems), *means])
    return rows


def main() -> int:
    parser = timing.command_line(__doc__, repeats=1)
    parser.add_argument(
        "--rec",
        nargs="+",
        metavar=("FOLDER", "NAME"),
        help="time these REC files, or all in the folder, not the project's programs",
    )
    parser.add_argument(
        "--limit",
        type=timing.positive,
        default=30,
        metavar="SECONDS",
        help="stop a run, whose time is then a lower bound (default: %(default)s)",
    )
    parser.add_argument("--only", choices=PEERS, help="leave the other peer out")
    parser.add_argument("--chart", type=Path, metavar="OUT.svg", help="draw the times")
    options = parser.parse_args()
    for program in (options.strait, timing.MAUDE[0], SWIPL[0]):
        if shutil.which(program) is None:
            parser.error(f"cannot find the program {program}")
    files = []
    if options.rec:
        folder, names = Path(options.rec[0]), options.rec[1:]
        files = [folder / f"{name.removesuffix('.rec')}.rec" for name in names]
        files = files or readable(options.strait, folder)
        if not files:
            parser.error(f"{folder} holds no REC file that can be run")
    for file in files:
        if not file.is_file():
            parser.error(f"cannot find {file}")

    timing.lift_stack_limit()
    with tempfile.TemporaryDirectory() as scratch:
        peers = [options.only] if options.only else list(PEERS)
        limit = options.limit
        bench = Bench(options.strait, options.repeats, limit, Path(scratch), peers)
        chosen = ((file.stem, bench.rewriting(str(file))) for file in files)
        rows = print_table(chosen if files else bench.own_programs(), peers)
    if options.chart:
        groups = [
            (name, {system: (it.seconds, str(it)) for system, it in cells.items()})
            for name, cells in rows
        ]
        options.chart.write_text(chart.draw([*ENGINES, *peers], groups))
    return any(
        cell.fault == "differs" or (system in ENGINES and cell.fault != "")
        for _, cells in rows
        for system, cell in cells.items()
    )


if __name__ == "__main__":
    sys.exit(main())
