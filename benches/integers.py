#!/usr/bin/env python3
"""Time finite-domain puzzles in Strait, SWI-Prolog's clpfd and GNU Prolog, and print the table.

Times are processor seconds, the least of several runs, less each system's time to load the
program. The three systems must give the same solutions, where all are sought.
"""

import re
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import timing

CLPFD = """
:- use_module(library(clpfd)).
within(Xs, Low, High) :- Xs ins Low..High.
distinct(Xs) :- all_different(Xs).
label_all(Xs) :- labeling([ff], Xs).
"""
GNU = """
within(Xs, Low, High) :- fd_domain(Xs, Low, High).
distinct(Xs) :- fd_all_different(Xs).
label_all(Xs) :- fd_labeling(Xs, [variable_method(first_fail)]).
"""
MAIN = "main :- read(Goal), call(Goal), halt.\n:- initialization(main).\n"


@dataclass(frozen=True)
class Job:
    """A puzzle, how often to solve it, and whether for `all` solutions or the `first`."""

    puzzle: str
    rounds: int
    which: str = "all"


JOBS = {
    "10 queens, all 724": Job("board(10)", 1),
    "50 queens, the first": Job("board(50)", 1, "first"),
    "SEND + MORE, 1000 times": Job("letters", 1000),
    "a hard sudoku, 5 times": Job("grid", 5),
}


@dataclass(frozen=True)
class Bench:
    """How to run the three systems."""

    strait: str
    order: str
    peers: list[list[str]]
    repeats: int

    def run(self, command: list[str], text: str = "") -> tuple[float, list[str]]:
        """Give a command's least time, and the lists of numbers that it printed."""
        run = timing.fastest(self.repeats, command, text)
        lists = re.findall(r"\[[\d,]+\]", run.output.replace(" ", ""))
        if run.status != 0 and lists or run.status not in (0, 1):
            sys.exit(f"{command[0]} failed: {run.errors}")
        return run.seconds, sorted(lists)

    def times(self, job: Job) -> list[float]:
        """Give each system's time for a job, loading included."""
        goal = f"rounds({job.rounds}, {job.puzzle}, Round, Xs)"
        options = [f"--search={self.order}"] + ["--limit=1"] * (job.which == "first")
        own = [
            self.strait,
            "solve",
            str(timing.PROGRAMS / "puzzles.eq"),
            goal,
            *options,
        ]
        query = f"rounds({job.rounds}, {job.puzzle}, {job.which}).\n"
        runs = [self.run(own), *(self.run(peer, query) for peer in self.peers)]
        # The systems break ties differently, so their first solutions may differ.
        found = [len(run[1]) if job.which == "first" else run[1] for run in runs]
        if any(each != found[0] for each in found) or job.rounds and not found[0]:
            sys.exit(f"{job.puzzle}: the systems do not give the same solutions")
        return [run[0] for run in runs]


def build_peers(folder: Path) -> list[list[str]]:
    """Give the commands that run clpfd and GNU Prolog's native code on a goal from their input."""
    models = (timing.PROGRAMS / "puzzles.pl").read_text()
    clpfd, gnu, binary = folder / "swi.pl", folder / "gnu.pl", folder / "gnu"
    clpfd.write_text(CLPFD + models + MAIN)
    gnu.write_text(GNU + models + MAIN)
    built = timing.run(["gplc", "--no-top-level", "-o", str(binary), str(gnu)])
    if built.status != 0:
        sys.exit(f"gplc failed: {built.output}{built.errors}")
    return [["swipl", "-O", "-q", str(clpfd)], [str(binary)]]


def main() -> None:
    """Run every benchmark."""
    parser = timing.command_line(__doc__, repeats=3)
    parser.add_argument(
        "--search",
        default="dfs",
        metavar="ORDER",
        help="Strait's search order (default: %(default)s, as in the other two)",
    )
    options = parser.parse_args()
    print(
        "| puzzle | Strait | clpfd | GNU Prolog | clpfd / Strait | GNU Prolog / Strait |"
    )
    print("|---|--:|--:|--:|--:|--:|")
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        peers = build_peers(Path(folder))
        bench = Bench(options.strait, options.search, peers, options.repeats)
        loading = bench.times(Job("letters", 0))
        for name, job in JOBS.items():
            pairs = zip(bench.times(job), loading)
            own, clpfd, gnu = (
                max(whole - load, timing.SHORTEST) for whole, load in pairs
            )
            rows.append((clpfd / own, gnu / own))
            times = f"{own:.3f} | {clpfd:.3f} | {gnu:.3f}"
            print(
                f"| {name} | {times} | {clpfd / own:.1f} | {gnu / own:.2f} |",
                flush=True,
            )
    clpfd, gnu = (statistics.geometric_mean(ratios) for ratios in zip(*rows))
    print(f"| geometric mean | | | | {clpfd:.1f} | {gnu:.2f} |")


if __name__ == "__main__":
    main()
