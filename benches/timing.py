"""Runs a command and measures the processor time of its whole process."""

import argparse
import resource
import subprocess
from dataclasses import dataclass
from pathlib import Path

PROGRAMS = Path(__file__).parent / "programs"
MAUDE = ["maude", "-no-banner", "-no-advise", "-no-wrap", "-batch"]
# Times below this are lost in the clock's resolution.
SHORTEST = 0.001


@dataclass(frozen=True)
class Run:
    """What a command took and printed. It has no status if the limit stopped it."""

    seconds: float
    status: int | None
    output: str
    errors: str


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(command: list[str], text: str = "", limit: float | None = None) -> Run:
    """Run a command once, with `text` as its input, for at most `limit` seconds."""
    before = children_seconds()
    try:
        done = subprocess.run(
            command, input=text, capture_output=True, text=True, timeout=limit
        )
    except subprocess.TimeoutExpired:
        return Run(max(children_seconds() - before, SHORTEST), None, "", "")
    seconds = max(children_seconds() - before, SHORTEST)
    return Run(seconds, done.returncode, done.stdout, done.stderr)


def fastest(
    repeats: int, command: list[str], text: str = "", limit: float | None = None
) -> Run:
    """Give the fastest of several runs, or the first that does not succeed."""
    runs = []
    for _ in range(repeats):
        runs.append(run(command, text, limit))
        if runs[-1].status != 0:
            return runs[-1]
    return min(runs, key=lambda each: each.seconds)


def lift_stack_limit() -> None:
    """For the peers that recurse on the host's stack, as Maude and OCaml do."""
    _, largest = resource.getrlimit(resource.RLIMIT_STACK)
    resource.setrlimit(resource.RLIMIT_STACK, (largest, largest))


def maude_results(output: str) -> list[str]:
    """Give the terms that Maude printed as results."""
    lines = (line for line in output.splitlines() if line.startswith("result "))
    return [line.split(": ", 1)[1] for line in lines]


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def command_line(
    description: str | None, repeats: int | None
) -> argparse.ArgumentParser:
    """Give a parser with the options that every comparison has."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--strait",
        default="target/release/strait",
        metavar="PATH",
        help="the binary to time (default: %(default)s)",
    )
    if repeats is None:
        return parser
    parser.add_argument(
        "--repeats",
        type=positive,
        default=repeats,
        metavar="N",
        help="take the least time of N runs (default: %(default)s)",
    )
    return parser
