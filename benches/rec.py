"""Reads a REC specification, and writes it as a program in OCaml or Haskell.

Sorts become data types and operations become strict functions. A call that a right side
repeats is made once, as in Strait and Maude. A program evaluates the specification's
terms. Given any argument, it also prints the size of each result.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Container
from dataclasses import dataclass, field
from pathlib import Path

SECTIONS = ("SORTS", "CONS", "OPNS", "VARS", "RULES", "EVAL")
TOKEN = re.compile(r"->|<>|[(),:=]|(?:[^\s(),:=<-]|-(?!>))+")

# Terms stay flat lists of tokens, since they nest thousands deep.
Term = list[str]


@dataclass(frozen=True)
class Rule:
    left: Term
    right: Term
    # Two terms, and whether they must be equal.
    conditions: list[tuple[Term, Term, bool]]


@dataclass
class Specification:
    # For each sort, the argument sorts of its constructors.
    sorts: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    # The sorts of each operation's arguments, and then that of its result.
    operations: dict[str, list[str]] = field(default_factory=dict)
    rules: dict[str, list[Rule]] = field(default_factory=lambda: defaultdict(list))
    terms: list[Term] = field(default_factory=list)
    files: set[Path] = field(default_factory=set)

    def read(self, file: Path) -> None:
        """Add a file, after those that it imports."""
        if file in self.files:
            return
        self.files.add(file)
        header, *tokens = re.split(
            rf"(?m)^\s*(?:{'|'.join(SECTIONS)}|END-SPEC)\s*$",
            re.sub(r"[#%].*", "", file.read_text()).replace(";", ","),
        )
        for name in header.partition(":")[2].split():
            self.read(file.with_name(f"{name.lower()}.rec"))
        parts = dict(zip(SECTIONS, tokens, strict=False))
        for sort in parts["SORTS"].split():
            self.sorts.setdefault(sort, {})
        for name, sorts in declarations(parts["CONS"]):
            self.sorts[sorts[-1]][name] = sorts[:-1]
        self.operations.update(declarations(parts["OPNS"]))
        for rule in rules(TOKEN.findall(parts["RULES"])[::-1]):
            self.rules[rule.left[0]].append(rule)
        rest = TOKEN.findall(parts.get("EVAL", ""))[::-1]
        while rest:
            self.terms.append(take_term(rest))

    def result_sort(self, term: Term) -> str:
        if term[0] in self.operations:
            return self.operations[term[0]][-1]
        return next(sort for sort, cases in self.sorts.items() if term[0] in cases)


def declarations(text: str) -> list[tuple[str, list[str]]]:
    lines = [TOKEN.findall(line) for line in text.splitlines() if line.strip()]
    return [(line[0], [it for it in line[2:] if it != "->"]) for line in lines]


def take_term(rest: list[str]) -> Term:
    """Take a term from the end of a reversed list of tokens."""
    term, depth = [rest.pop()], 0
    while depth or (len(term) == 1 and rest[-1:] == ["("]):
        term.append(rest.pop())
        depth += (term[-1] == "(") - (term[-1] == ")")
    return term


def repeated_call(term: Term, operations: Container[str]) -> Term | None:
    """Give a smallest call that stands twice in a term."""
    calls = Counter(
        tuple(take_term(term[start:][::-1]))
        for start, token in enumerate(term)
        if token in operations
    )
    repeated = [list(call) for call, count in calls.items() if count > 1]
    return min(repeated, key=len, default=None)


def replaced(term: Term, part: Term, name: str) -> Term:
    result: Term = []
    for token in term:
        result.append(token)
        if result[-len(part) :] == part:
            result[-len(part) :] = [name]
    return result


def rules(rest: list[str]) -> list[Rule]:
    found = []
    while rest:
        left, _, right = take_term(rest), rest.pop(), take_term(rest)
        conditions = []
        while rest and rest[-1] in ("if", "and-if"):
            _, first, sign = rest.pop(), take_term(rest), rest.pop()
            conditions.append((first, take_term(rest), sign == "="))
        found.append(Rule(left, right, conditions))
    return found


class Writer:
    """What the two languages share: names, and terms as nested applications."""

    # What stands between two arguments.
    comma = ""

    def __init__(self, source: Specification) -> None:
        self.source = source
        self.numbers: dict[str, int] = {}
        self.constructors = {name for it in source.sorts.values() for name in it}

    def spell(self, prefix: str, name: str) -> str:
        return f"{prefix}{self.numbers.setdefault(name, len(self.numbers))}"

    def name(self, name: str) -> str:
        if name in self.constructors:
            return self.spell("C", name)
        return self.spell("f" if name in self.source.operations else "x", name)

    def term(self, term: Term) -> str:
        signs = {"(": " (", ",": self.comma, ")": "))"}
        parts = []
        for token, following in zip(term, [*term[1:], ""], strict=True):
            if token in signs:
                parts.append(signs[token])
            elif following == "(":
                parts.append(f"({self.name(token)}")
            elif token in self.source.operations:
                parts.append(f"({self.name(token)} ())")
            else:
                parts.append(self.name(token))
        return "".join(parts)

    def body(self, rule: Rule) -> str:
        """Give a right side, with a `let` for each call that it repeats."""
        right = rule.right
        bindings: list[str] = []
        while call := repeated_call(right, self.source.operations):
            # No name in a specification has a space.
            name = f"shared {len(bindings)}"
            bindings.append(f"let {self.name(name)} = {self.term(call)} in ")
            right = replaced(right, call, name)
        return "".join([*bindings, self.term(right)])

    def patterns(self, rule: Rule) -> str:
        """Give the arguments of a left side, each in brackets."""
        return self.term(rule.left)[1:-1].partition(" ")[2]

    def guard(self, rule: Rule, equal: str, differ: str) -> str:
        return " && ".join(
            f"{self.term(left)} {equal if is_equal else differ} {self.term(right)}"
            for left, right, is_equal in rule.conditions
        )

    def size_case(self, constructor: str, sorts: list[str]) -> tuple[str, str]:
        """Give a pattern, and the size of what it matches."""
        fields = [f"a{index}" for index in range(len(sorts))]
        sizes = [
            f"{self.spell('size', sort)} {it}"
            for sort, it in zip(sorts, fields, strict=True)
        ]
        pattern = f" ({self.comma.join(fields)})" if fields else ""
        return f"({self.name(constructor)}{pattern})", " + ".join(["1", *sizes])


class OCaml(Writer):
    comma = ", "

    def program(self) -> str:
        lines = ["type start = unit"]
        for sort, cases in self.source.sorts.items():
            lines.append(f"and {self.spell('t', sort)} =")
            for name, sorts in cases.items():
                fields = " * ".join(self.spell("t", it) for it in sorts)
                lines.append(f"| {self.name(name)}{' of ' * bool(sorts)}{fields}")
        lines.append("let rec start () = ()")
        for sort, cases in self.source.sorts.items():
            lines.append(f"and {self.spell('size', sort)} = function")
            lines += ["| {} -> {}".format(*self.size_case(*it)) for it in cases.items()]
        for name in self.source.operations:
            lines.append(f"and {self.name(name)} = function")
            for rule in self.source.rules[name]:
                guard = self.guard(rule, "=", "<>")
                left = f"{self.patterns(rule)}{' when ' * bool(guard)}{guard}"
                lines.append(f"| {left} -> {self.body(rule)}")
            lines.append("| _ -> raise Not_found")
        lines.append(
            "let show size value = if Array.length Sys.argv > 1 "
            'then Printf.printf "%d\\n" (size value)'
        )
        for term in self.source.terms:
            size = self.spell("size", self.source.result_sort(term))
            lines.append(
                f"let () = show {size} (Sys.opaque_identity {self.term(term)})"
            )
        return "\n".join([*lines, ""])


class Haskell(Writer):
    comma = ") ("

    def program(self) -> str:
        lines = [
            "{-# LANGUAGE Strict #-}",
            "import Control.Exception",
            "import Control.Monad",
            "import System.Environment",
        ]
        for sort, cases in self.source.sorts.items():
            forms = (
                " ".join([self.name(name), *(self.spell("T", it) for it in sorts)])
                for name, sorts in cases.items()
            )
            kind, size = self.spell("T", sort), self.spell("size", sort)
            lines.append(f"data {kind} = {' | '.join(forms)} deriving Eq")
            lines.append(f"{size} :: {kind} -> Int")
            lines += [
                "{} {} = {}".format(size, *self.size_case(*it)) for it in cases.items()
            ]
        for name, sorts in self.source.operations.items():
            *arguments, result = (self.spell("T", it) for it in sorts)
            function = self.name(name)
            lines.append(
                f"{function} :: {' -> '.join(arguments or ['()'])} -> {result}"
            )
            for rule in self.source.rules[name]:
                guard = self.guard(rule, "==", "/=")
                left = f"{self.patterns(rule)}{' | ' * bool(guard)}{guard}"
                lines.append(f"{function} {left} = {self.body(rule)}")
            lines.append(f"{function}{' _' * max(len(arguments), 1)} = undefined")
        lines += [
            "main = do",
            "  asked <- getArgs",
            "  let shown size value = evaluate value >>= unless (null asked) . print . size",
        ]
        for term in self.source.terms:
            size = self.spell("size", self.source.result_sort(term))
            lines.append(f"  shown {size} {self.term(term)}")
        return "\n".join([*lines, ""])
