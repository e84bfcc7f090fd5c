#!/usr/bin/env python3
"""Time searches on one thread, on several, and in shards, and print the table.

The speed-up of threads is by wall time, so it needs an idle machine. "Work" is the processor time
of all threads or shards over that of one thread. Shards run one after another, and their speed-up is
what the slowest would allow. Every run must give the answers that one thread gives.
"""

import sys
import time
from dataclasses import dataclass

import timing

SEARCHES = str(timing.PROGRAMS / "searches.eq")
PUZZLES = str(timing.PROGRAMS / "puzzles.eq")
JOBS = {
    "12 queens by permutations": (SEARCHES, "Qs == permutation(down(12)), safe(Qs)"),
    "sorting 21 by permutations": (SEARCHES, "Xs == permutation(down(21)), sorted(Xs)"),
    "12 queens by domains": (PUZZLES, "rounds(1, board(12), Round, Xs)"),
    "perfect numbers to 20,000": (SEARCHES, "N = between(2, 20000), perfect(N)"),
}


@dataclass(frozen=True)
class Measurement:
    """The wall and processor seconds of a search, and its answers."""

    wall: float
    processor: float
    answers: frozenset[str]


def measure(repeats: int, command: list[str]) -> Measurement:
    """Give the run with the least wall time."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        run = timing.run(command)
        wall = time.perf_counter() - start
        lines = run.output.splitlines()
        if not lines or not lines[-1].startswith("exhausted"):
            sys.exit(f"{command} did not finish: {run.errors}")
        runs.append(Measurement(wall, run.seconds, frozenset(lines[:-1])))
    return min(runs, key=lambda each: each.wall)


def main() -> None:
    """Run every benchmark."""
    parser = timing.command_line(__doc__, repeats=3)
    parser.add_argument(
        "--parts",
        type=timing.positive,
        default=2,
        metavar="N",
        help="the number of threads, and of shards (default: %(default)s)",
    )
    parser.add_argument(
        "--job",
        nargs=2,
        action="append",
        metavar=("FILE", "GOAL"),
        help="time this search in place of the usual ones",
    )
    options = parser.parse_args()
    parts, repeats = options.parts, options.repeats
    jobs = {goal: (file, goal) for file, goal in options.job or []} or JOBS
    print(f"| search | one thread | {parts} threads | work | {parts} shards | work |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, job in jobs.items():
        command = [options.strait, "solve", *job]
        alone = measure(repeats, command)
        shared = measure(repeats, [*command, f"--threads={parts}"])
        shards = [
            measure(1, [*command, f"--shard={number}/{parts}"])
            for number in range(1, parts + 1)
        ]
        together = {answer for shard in shards for answer in shard.answers}
        if shared.answers != alone.answers or together != alone.answers:
            sys.exit(f"{name}: the answers differ")
        seconds = [shard.processor for shard in shards]
        ratios = (
            alone.wall / shared.wall,
            shared.processor / alone.processor,
            alone.processor / max(seconds),
            sum(seconds) / alone.processor,
        )
        cells = " | ".join(f"{ratio:.2f}x" for ratio in ratios)
        print(f"| {name} | {alone.wall:.2f} s | {cells} |", flush=True)


if __name__ == "__main__":
    main()
