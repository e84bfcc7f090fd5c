#!/usr/bin/env python3
"""Runs the instruction-count benchmarks, and fails if one has risen over its baseline.

With --record it writes the counts as the new baseline instead.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
BASELINE = FOLDER / "baseline.json"
TOLERANCE = 0.05


def measure() -> dict[str, int]:
    command = "cargo bench --locked -p strait-benches --bench counts --".split()
    options = ["--output-format=json", "--callgrind-args=--cache-sim=no"]
    output = subprocess.check_output(command + options, cwd=FOLDER, text=True)
    counts = {}
    for line in output.splitlines():
        result = json.loads(line)
        total = result["profiles"][0]["summaries"]["total"]["summary"]
        metrics = total["Callgrind"]["Ir"]["metrics"]
        # With an earlier run on disk, the new count comes first.
        count = metrics["Left"] if "Left" in metrics else metrics["Both"][0]
        counts[f"{result['function_name']}::{result['id']}"] = count["Int"]
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", action="store_true")
    record = parser.parse_args().record
    counts = measure()
    if record:
        BASELINE.write_text(json.dumps(counts, indent=2) + "\n")
    baseline: dict[str, int] = json.loads(BASELINE.read_text())
    if counts.keys() != baseline.keys():
        names = ", ".join(sorted(counts.keys() ^ baseline.keys()))
        print(f"the benchmarks and the baseline differ in: {names}")
        return 1
    changes = {name: count / baseline[name] - 1 for name, count in counts.items()}
    for name, change in changes.items():
        verdict = "  TOO SLOW" if change > TOLERANCE else ""
        print(f"{name:32}{counts[name]:>14,}{change:>+9.1%}{verdict}")
    return int(max(changes.values()) > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
