#!/usr/bin/env python3
"""Count Strait's verdicts on a folder of SMT-LIB or infeasibility problems.

It runs each `.smt2` file, and asks `strait infeasible` about each `.ari` or `.trs` file.
"""

import collections
from pathlib import Path

import timing

COMMANDS = {".smt2": "run", ".ari": "infeasible", ".trs": "infeasible"}


def main() -> None:
    parser = timing.command_line(__doc__, repeats=None)
    parser.add_argument("folder", type=Path)
    parser.add_argument("seconds", type=timing.positive, help="the limit for each")
    options = parser.parse_args()
    verdicts: collections.Counter[str] = collections.Counter()
    for file in sorted(options.folder.iterdir()):
        if file.suffix in COMMANDS:
            command = [options.strait, COMMANDS[file.suffix], str(file)]
            run = timing.run([*command, f"--timeout={options.seconds}"])
            verdict = run.output.partition("\n")[0] or "refused"
            verdicts[verdict] += 1
            print(f"{file.stem}: {verdict} in {run.seconds:.2f} s", flush=True)
    print(", ".join(f"{count} {name}" for name, count in verdicts.most_common()))


if __name__ == "__main__":
    main()
