#!/usr/bin/env python3
"""Time `strait search` and Maude's `search`, and print the table.

Times are processor seconds, the least of several runs. No state matches, so both
systems visit all of them, and they must count the same number.
"""

import json
import statistics
import sys

import timing

# Each program with its start and its pattern.
SEARCHES = {
    "philosophers": ("table(7)", "m(eats(I, J), m(eats(J, N), R))"),
    "towers": ("pegs(discs(1, 11), nil, nil)", "pegs(on(2, on(1, A)), B, C)"),
}


def row(name: str, strait: str, repeats: int) -> float:
    """Print one search's row, and give how many times as fast Strait is."""
    (start, pattern), stem = SEARCHES[name], timing.PROGRAMS / name
    command = [strait, "search", f"{stem}.eq", f"{start} ->* {pattern}", "--json"]
    # An exhausted search without an answer exits with 1, which `fastest` gives up at.
    runs = [timing.run(command) for _ in range(repeats)]
    own = min(runs, key=lambda run: run.seconds)
    if own.status != 1:
        sys.exit(f"{name}: Strait says:\n{own.output}{own.errors}")
    states = json.loads(own.output)["states"]
    search = f"search {start} =>* {pattern} .\n"
    other = timing.fastest(repeats, [*timing.MAUDE, f"{stem}.maude"], search)
    if f"No solution.\nstates: {states} " not in other.output:
        report = other.output + other.errors
        sys.exit(f"{name}: Strait has {states} states, but Maude says:\n{report}")
    ratio = other.seconds / own.seconds
    times = f"{own.seconds:.3f} | {other.seconds:.3f}"
    print(f"| {name} | {states} | {times} | {ratio:.1f} |", flush=True)
    return ratio


def main() -> None:
    """Run every benchmark."""
    options = timing.command_line(__doc__, repeats=3).parse_args()
    print("| benchmark | states | Strait | Maude | Maude / Strait |")
    print("|---|---|---|---|---|")
    ratios = [row(name, options.strait, options.repeats) for name in SEARCHES]
    print(f"| geometric mean | | | | {statistics.geometric_mean(ratios):.1f} |")


if __name__ == "__main__":
    main()
