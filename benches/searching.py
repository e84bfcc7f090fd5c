#!/usr/bin/env python3
"""Time searches in Strait, SWI-Prolog and GNU Prolog's native code, and print the table.

Times are processor seconds for the whole process, the least of several runs. Each system
looks for all answers, and they must count the same number. Where Strait runs equations,
the Prologs run clauses that are tuned for that goal.
"""

import json
import statistics
import sys
import tempfile
from pathlib import Path

import timing

# For each kind, the Prologs' program, and each job: Strait's program and goal, and theirs.
KINDS = {
    "clauses": (
        "clauses.pl",
        {
            "naive reverse": ("clauses.pl", "between(1, 200, _), reversal(700)", ""),
            "spread orders": ("clauses.pl", "spread(11, _)", ""),
            "Ackermann": ("clauses.pl", "between(1, 30, _), ackermann(3, 7, _)", ""),
        },
    ),
    "equations": (
        "searches.pl",
        {
            "11 queens": (
                "searches.eq",
                "Qs == permutation(down(11)), safe(Qs)",
                "queens(11)",
            ),
            "spread orders": (
                "solving.eq",
                "Xs == shuffle(upto(1, 11)), spread(Xs)",
                "spread(11)",
            ),
            "trees from leaves": ("solving.eq", "leaves(T) = spaced(13)", "trees(13)"),
            "reverse, backwards": (
                "solving.eq",
                "rev(Xs) = upto(1, 3000)",
                "unreverse(3000)",
            ),
        },
    ),
    "tables": (
        "tables.pl",
        {
            "closure": ("tables.pl", "reaches(X, Y)", ""),
            "grammar": ("tables.pl", "phrase_of(250, 0, K)", ""),
        },
    ),
}
GPROLOG_SIZES = ["env", "GLOBALSZ=500000", "LOCALSZ=200000", "TRAILSZ=100000"]


def peer_times(program: str, goal: str, answers: int, repeats: int) -> list[float]:
    """Give the time of SWI-Prolog, and that of GNU Prolog, which has no tables."""
    lines = (timing.PROGRAMS / program).read_text().splitlines(keepends=True)
    text = "".join(line for line in lines if not line.startswith("?-"))
    text += f"main :- findall(x, ({goal}), L), length(L, N), write(N), halt.\n"
    with tempfile.TemporaryDirectory() as scratch:
        source, binary = Path(scratch, "peer.pl"), str(Path(scratch, "peer"))
        source.write_text(f"{text}:- initialization(main).\n")
        commands = [["swipl", "-O", str(source)]]
        if ":- table" not in text:
            timing.run(["gplc", "--no-top-level", "-o", binary, str(source)])
            commands.append([*GPROLOG_SIZES, binary])
        runs = [timing.fastest(repeats, command) for command in commands]
    for run in runs:
        if run.output != str(answers):
            sys.exit(f"{goal}: expected {answers} answers:\n{run.output}{run.errors}")
    return [run.seconds for run in runs]


def print_kind(kind: str, strait: str, repeats: int) -> None:
    peer_program, jobs = KINDS[kind]
    rows = []
    for name, (program, goal, peer_goal) in jobs.items():
        file = str(timing.PROGRAMS / program)
        command = [strait, "solve", file, goal, "--quiet", "--json"]
        own = timing.fastest(repeats, command)
        if own.status != 0:
            sys.exit(f"{name}: Strait says:\n{own.output}{own.errors}")
        answers = json.loads(own.output)["answers"]
        times = peer_times(peer_program, peer_goal or goal, answers, repeats)
        rows.append([seconds / own.seconds for seconds in times])
        print_row(f"{kind} | {name} | {own.seconds:.3f}", rows[-1])
    means = [statistics.geometric_mean(it) for it in zip(*rows, strict=True)]
    print_row(f"{kind} | mean |", means)


def print_row(start: str, ratios: list[float]) -> None:
    cells = [f"{ratio:.2f}" for ratio in ratios] + [""] * (2 - len(ratios))
    print(f"| {start} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = timing.command_line(__doc__, repeats=3)
    parser.add_argument("--kind", choices=KINDS, help="time only these searches")
    options = parser.parse_args()
    print("| kind | search | Strait | SWI-Prolog / Strait | GNU Prolog / Strait |")
    print("|---|---|--:|--:|--:|")
    for kind in [options.kind] if options.kind else KINDS:
        print_kind(kind, options.strait, options.repeats)


if __name__ == "__main__":
    main()
