#!/usr/bin/env python3
"""Run large jobs at two sizes, and print their CPU time and peak memory as a table.

Each job's output is checked. Time and memory should grow no faster than the size.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

SHORT, LONG, DEEP = 100_000, 1_000_000, 10_000_000
LENGTH = "len([]) -> 0. len([_|T]) -> 1 + len(T).\n"
APPEND = "app([], Y) -> Y. app([X|T], Y) -> [X|app(T, Y)].\n"
DEPTH = "depth(z) -> 0. depth(c(X)) -> 1 + depth(X).\n"
DIGIT = "".join(f"d({digit}). " for digit in range(10))
SHARED = "dag(0, X, X) :- !. dag(N, X, Y) :- M is N - 1, dag(M, t(X, X), Y).\n"
# No two branches have the same sum, so the loop check prunes none.
ODD_SUM = """odd(0, _, Sum) :- Sum mod 2 = 1.
odd(N, Part, Sum) :- N > 0, odd(N - 1, Part * 2, Sum).
odd(N, Part, Sum) :- N > 0, odd(N - 1, Part * 2, Sum + Part).
"""


def chained_rules(size: int) -> str:
    """As many functions as rules, each calling the next."""
    return (
        "".join(f"f{n}(c(X)) -> f{n + 1}(c(X)).\n" for n in range(size))
        + f"f{size}(X) -> X.\n"
    )


def table_rules(size: int) -> str:
    """One function with all the rules."""
    return "".join(f"f(k{n}, X) -> v({n}, X).\n" for n in range(size))


def facts(size: int) -> str:
    """A path, and a relation that walks it."""
    edges = "".join(f"edge({n}, {n + 1}).\n" for n in range(size))
    return edges + f"walk({size}). walk(X) :- edge(X, Y), walk(Y).\n"


def numbers(size: int) -> str:
    """The text of a list."""
    return str(list(range(size)))


def list_rules(size: int) -> str:
    """A list in a rule."""
    return f"{LENGTH}{APPEND}list -> {numbers(size)}.\n"


def list_clauses(size: int) -> str:
    """A list in a Prolog fact."""
    return f"app([], Y, Y). app([X|T], Y, [X|Z]) :- app(T, Y, Z).\nlist({numbers(size)}).\n"


def nest(size: int, leaf: str) -> str:
    """The text of a deep term."""
    return "c(" * size + leaf + ")" * size


@dataclass(frozen=True)
class Job:
    """A command on a generated program. In its words and its ending, `{}` is the size."""

    name: str
    size: int
    source: Callable[[int], str]
    words: tuple[str, ...]
    ending: str
    suffix: str = "eq"
    compiled: bool = False


COMPILE = ("compile",)
WALK = ("solve", "walk(0)")
LAST = ("solve", "app(_Front, [_]) = list, N = len(_Front) + 1")
JOBS = (
    Job("functions: compile", SHORT, chained_rules, COMPILE, ""),
    Job(
        "functions: load `.eqb`, eval",
        SHORT,
        chained_rules,
        ("eval", "f0(c(z))"),
        "c(z)",
        compiled=True,
    ),
    Job(
        "functions: solve", SHORT, chained_rules, ("solve", "f0(X) = c(z)"), "X = c(z)"
    ),
    Job("rules of one function: compile", SHORT, table_rules, COMPILE, ""),
    Job(
        "rules of one function: eval",
        SHORT,
        table_rules,
        ("eval", "f(k7, a)"),
        "v(7, a)",
    ),
    Job(
        "rules of one function: solve",
        SHORT,
        table_rules,
        ("solve", "f(K, a) = v(7, a)"),
        "K = k7",
    ),
    Job("facts: compile", SHORT, facts, COMPILE, ""),
    Job("facts: load `.eqb`, visit all", SHORT, facts, WALK, "true", compiled=True),
    Job("facts: visit all in Prolog", SHORT, facts, WALK, "true", "pl"),
    Job(
        "list in a source: eval", LONG, list_rules, ("eval", "len(app(list, []))"), "{}"
    ),
    Job("list in a source: solve", LONG, list_rules, LAST, "N = {}"),
    Job(
        "list in a source: Prolog",
        LONG,
        list_clauses,
        ("solve", "list(_L), app(_, [_], _L), length(_L, N)"),
        "N = {}",
        "pl",
    ),
    Job(
        "answers",
        LONG,
        lambda _: DIGIT,
        ("solve", "d(A), d(B), d(C), d(D), d(E), d(F), d(G)", "--limit", "{}"),
        "{} answers",
    ),
    Job(
        "levels of a shared term: unify, occurs check, copy",
        LONG,
        lambda _: SHARED,
        (
            "solve",
            "dag({}, _V, _A), copy_term(_A, _B), _A = _B, \\+ unify_with_occurs_check(_V, _B)",
        ),
        "true",
        "pl",
    ),
    Job(
        "steps of a search of depth 60",
        DEEP,
        lambda _: ODD_SUM,
        ("solve", "odd(60, 2, 0)", "--max-steps", "{}"),
        "steps: 0 answers",
    ),
    Job(
        "depth of a constant: eval",
        DEEP,
        lambda size: f"{DEPTH}t -> {nest(size, 'z')}.",
        ("eval", "t", "depth(t)"),
        "{}",
    ),
    Job(
        "depth of a right side: solve",
        LONG,
        lambda size: f"{DEPTH}t(X) -> {nest(size, 'p(X, X)')}.",
        ("solve", "t(X) = t(z)"),
        "X = z",
    ),
)


def measure(strait: str, job: Job, size: int, folder: Path) -> str:
    """Run a job once, and give its CPU time and peak memory."""
    program, usage = folder / f"program.{job.suffix}", folder / "usage"
    program.write_text(job.source(size))
    if job.compiled:
        subprocess.run([strait, "compile", program], check=True, capture_output=True)
        program = program.with_suffix(".eqb")
    command, *rest = (word.replace("{}", str(size)) for word in job.words)
    # A child of this process would start with its peak memory; one of GNU time does not.
    timer = ["time", "--format", "%U %S %M", "--output", str(usage)]
    words = [*timer, strait, command, str(program), *rest, "--timeout", "300"]
    run = subprocess.run(words, check=False, capture_output=True, text=True)
    ending = run.stdout[-200:] + run.stderr
    expected_code = 3 if "--max-steps" in rest else 0
    if (
        run.returncode != expected_code
        or job.ending.replace("{}", str(size)) not in ending
    ):
        sys.exit(f"{job.name} at {size:,} ended with {run.returncode}: {ending}")
    user, system, kilobytes = usage.read_text().split()[-3:]
    return f"{float(user) + float(system):.2f} s, {int(kilobytes) / 1024:,.0f} MiB"


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--strait", default="target/release/strait", help="the binary")
    parser.add_argument(
        "--only", default="", help="run the jobs whose names hold this text"
    )
    options = parser.parse_args()
    print("| job | size | at a tenth of it | at that size |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for job in JOBS:
            if options.only in job.name:
                sizes = (job.size // 10, job.size)
                small, large = (
                    measure(options.strait, job, size, Path(folder)) for size in sizes
                )
                print(f"| {job.name} | {job.size:,} | {small} | {large} |", flush=True)


if __name__ == "__main__":
    main()
