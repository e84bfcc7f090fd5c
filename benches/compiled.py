#!/usr/bin/env python3
"""Time REC specifications in Strait and as programs in OCaml and GHC, and print the table.

Times are processor seconds for the whole process, the least of several runs. Strait's
include compiling, and the others' do not. Nothing is printed in a timed run; a further
run checks that the results have the same size.
"""

import re
import statistics
import sys
import tempfile
from pathlib import Path

import rec
import timing

# GHC needs minutes to compile more terms than this.
MOST_TERMS_FOR_GHC = 100
# Both get a nursery of 32 MB, which suits these programs far better than their defaults.
OCAML = "ocamlopt -w -a -O3 -inline 200".split()
OCAML_RUN = ["env", "OCAMLRUNPARAM=s=4M"]
GHC = "ghc -v0 -w -O2 -with-rtsopts=-A32m".split()


def succeeded(run: timing.Run, what: str) -> timing.Run:
    if run.status != 0:
        sys.exit(f"{what} failed: {run.errors[:300]}")
    return run


def build(compiler: list[str], source: Path, text: str) -> str:
    source.write_text(text)
    binary = f"{source}.exe"
    succeeded(timing.run([*compiler, str(source), "-o", binary]), compiler[0])
    return binary


def row(file: Path, strait: str, repeats: int) -> float:
    """Print one specification's row, and give how many times as fast Strait is."""
    source = rec.Specification()
    source.read(file)
    command = [strait, "run", str(file)]
    values = succeeded(timing.run(command), "Strait").output.splitlines()
    # A term has one more symbol than it has commas and opening brackets.
    sizes = [str(1 + value.count(",") + value.count("(")) for value in values]
    own = succeeded(timing.fastest(repeats, [*command, "--quiet"]), "Strait").seconds
    times = {}
    with tempfile.TemporaryDirectory() as scratch:
        text = rec.OCaml(source).program()
        peers = {"OCaml": [*OCAML_RUN, build(OCAML, Path(scratch, "peer.ml"), text)]}
        if len(source.terms) <= MOST_TERMS_FOR_GHC:
            text = rec.Haskell(source).program()
            peers["GHC"] = [build(GHC, Path(scratch, "peer.hs"), text)]
        for name, peer in peers.items():
            if succeeded(timing.run([*peer, "sizes"]), name).output.split() != sizes:
                sys.exit(f"{file.stem}: the results of Strait and {name} differ")
            times[name] = succeeded(timing.fastest(repeats, peer), name).seconds
    cells = [f"{times[it]:.3f}" if it in times else "none" for it in ("OCaml", "GHC")]
    ratio = min(times.values()) / own
    print(
        f"| `{file.stem}` | {own:.3f} | {' | '.join(cells)} | {ratio:.2f} |", flush=True
    )
    return ratio


def main() -> None:
    parser = timing.command_line(__doc__, repeats=3)
    parser.add_argument("folder", type=Path, help="where the REC files are")
    parser.add_argument("names", nargs="+", help="the specifications, such as tak36")
    parser.add_argument(
        "--without",
        metavar="PATTERN",
        help="give a second mean, without the names that this expression matches",
    )
    options = parser.parse_args()
    timing.lift_stack_limit()
    print("| program | Strait | OCaml | GHC | the better / Strait |")
    print("|---|--:|--:|--:|--:|")
    ratios = {
        name: row(options.folder / f"{name}.rec", options.strait, options.repeats)
        for name in options.names
    }
    print(f"| mean | | | | {statistics.geometric_mean(ratios.values()):.2f} |")
    if options.without:
        rest = [
            it for name, it in ratios.items() if not re.search(options.without, name)
        ]
        print(f"| mean of {len(rest)} | | | | {statistics.geometric_mean(rest):.2f} |")


if __name__ == "__main__":
    main()
