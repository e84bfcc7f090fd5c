#!/usr/bin/env python3
"""Time the command on the examples, and print the table.

Times are processor milliseconds for the whole process, the least of several runs.
"""

import sys

import timing

EXAMPLES = timing.PROGRAMS.parent.parent / "examples"
FIRST = ["--limit", "1"]
JOBS = {
    "start, compile and evaluate": ["eval", "lists.eq", "app([1], [2])"],
    "start, compile and solve": ["solve", "lists.eq", "app(X, Y) = [1, 2]"],
    "find the bug in a red-black tree": [
        "solve",
        "red-black.eq",
        "valid(T) & not(valid(insert(K, T)))",
        *FIRST,
    ],
    "find a quine": ["solve", "quine.eq", "run(Q, []) == datum(Q)", *FIRST],
    "find the bad states of a faulty lock": [
        "search",
        "peterson.eq",
        "start(faulty) ->* p(a, _, in) ++ p(b, _, in) ++ _",
    ],
}


def main() -> None:
    options = timing.command_line(__doc__, repeats=10).parse_args()
    print("| job | ms |\n|---|--:|")
    for name, (command, file, *rest) in JOBS.items():
        words = [options.strait, command, str(EXAMPLES / file), *rest]
        run = timing.fastest(options.repeats, words)
        if run.status != 0:
            sys.exit(f"{name}: Strait says:\n{run.output}{run.errors}")
        print(f"| {name} | {1000 * run.seconds:.0f} |", flush=True)


if __name__ == "__main__":
    main()
