#!/usr/bin/env python3
"""Time rewriting modulo AC in Strait and in Maude, and print the table.

Times are processor seconds, the least of several runs, less each system's time to load the
program. The two systems must give the same results.
"""

import statistics
import sys
from dataclasses import dataclass

import timing

ROUNDS = 20
SIZES = (1000, 10000)
TASKS = ("sum", "member", "delete", "union", "map", "scan")
FORMULAS = ("morgan(14)", "syllogism(13)", "square(200)")


@dataclass(frozen=True)
class Bench:
    """How to run the two systems."""

    strait: str
    repeats: int

    def run(self, command: list[str], text: str = "") -> tuple[float, str]:
        """Give a command's least time, and its output."""
        run = timing.fastest(self.repeats, command, text)
        if run.status != 0:
            sys.exit(f"{command[0]} failed: {run.errors}")
        return run.seconds, run.output

    def times(self, program: str, term: str) -> tuple[float, float]:
        """Give the times of Strait and of Maude for one term, loading included."""
        stem = timing.PROGRAMS / program
        own, result = self.run([self.strait, "eval", f"{stem}.eq", term])
        other, report = self.run([*timing.MAUDE, f"{stem}.maude"], f"reduce {term} .\n")
        if timing.maude_results(report) != [result.strip()]:
            sys.exit(
                f"{term}: Strait gives {result.strip()}, but Maude says:\n{report}"
            )
        return own, other

    def row(self, name: str, program: str, term: str) -> tuple[float, float]:
        """Print and give the times for one term."""
        start, whole = self.times(program, "0"), self.times(program, term)
        own, other = (
            max(whole[side] - start[side], timing.SHORTEST) for side in (0, 1)
        )
        print(f"| {name} | {own:.3f} | {other:.3f} | {other / own:.1f} |", flush=True)
        return own, other


def main() -> None:
    """Run every benchmark."""
    options = timing.command_line(__doc__, repeats=3).parse_args()
    bench = Bench(options.strait, options.repeats)

    print("| benchmark | Strait | Maude | Maude / Strait |\n|---|---|---|---|")
    ring = [bench.row(term, "ring", term) for term in FORMULAS]
    bags = {
        (task, size): bench.row(
            f"{task} {size}", "multiset", f"rounds({ROUNDS}, {task}, {size}, 0)"
        )
        for task in TASKS
        for size in SIZES
    }
    groups = {
        "ring": ring,
        "multisets": list(bags.values()),
        "all": [*ring, *bags.values()],
    }
    for name, rows in groups.items():
        mean = statistics.geometric_mean(other / own for own, other in rows)
        print(f"| geometric mean, {name} | | | {mean:.1f} |")

    print("\n| ten times the elements | Strait | Maude |\n|---|---|---|")
    for task in TASKS:
        small, large = (bags[task, size] for size in SIZES)
        print(f"| {task} | {large[0] / small[0]:.1f} | {large[1] / small[1]:.1f} |")


if __name__ == "__main__":
    main()
