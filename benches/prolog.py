#!/usr/bin/env python3
"""Time the Prolog programs in Strait and in SWI-Prolog, and print the table.

Times are processor seconds for the whole process, the least of several runs. Each
program's `top/0` is repeated, and both systems must agree on its `result/1`.
"""

import statistics
import sys

import timing

# How often each program runs: about a second in SWI-Prolog.
ROUNDS = {
    "calculator": 400,
    "calculus": 600,
    "census": 90,
    "flights": 150,
    "interpreter": 800,
    "ledger": 80,
    "patterns": 200,
    "planner": 150,
    "polynomials": 400,
    "rewriter": 70,
    "tautology": 20,
    "types": 150,
}


def row(name: str, strait: str, repeats: int) -> float:
    """Print one program's row, and give how many times as fast Strait is."""
    file = str(timing.PROGRAMS / "prolog" / f"{name}.pl")
    goal = f"forall(between(1, {ROUNDS[name]}, _), top), result(R)"
    own = timing.fastest(repeats, [strait, "solve", file, goal, "--limit", "1"])
    other = timing.fastest(
        repeats, ["swipl", "-O", "-g", f"{goal}, writeq('R'=R)", "-t", "halt", file]
    )
    expected = other.output.replace("'R'", "R").replace(" ", "")
    if other.status != 0 or own.output.replace(" ", "").split("\n")[0] != expected:
        sys.exit(
            f"{name}: Strait says:\n{own.output}{own.errors}"
            f"SWI-Prolog says:\n{other.output}{other.errors}"
        )
    ratio = other.seconds / own.seconds
    times = f"{own.seconds:.3f} | {other.seconds:.3f}"
    print(f"| {name} | {ROUNDS[name]} | {times} | {ratio:.1f} |", flush=True)
    return ratio


def main() -> None:
    """Run the benchmarks."""
    parser = timing.command_line(__doc__, repeats=3)
    parser.add_argument("names", nargs="*", help="the programs (default: all)")
    options = parser.parse_args()
    if unknown := set(options.names) - set(ROUNDS):
        parser.error(f"there is no program {min(unknown)}")
    print("| program | rounds | Strait | SWI-Prolog | SWI-Prolog / Strait |")
    print("|---|---|---|---|---|")
    names = options.names or ROUNDS
    ratios = [row(name, options.strait, options.repeats) for name in names]
    print(f"| geometric mean | | | | {statistics.geometric_mean(ratios):.1f} |")


if __name__ == "__main__":
    main()
