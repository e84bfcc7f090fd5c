//! The front end through its public interface: reading, printing, encoding, linting and export.

mod encoding;
mod export;
mod files;
mod formats;
mod language;
mod limits;
mod lint;
mod round_trip;
mod slips;

use bumpalo::Bump;
use strait_compiler::diagnostic::Diagnostic;
use strait_compiler::print::{query_to_string, rule_to_string};
use strait_compiler::read::{Read, ReadError, ReadOptions, read_bytes};
use strait_compiler::rules::RuleSet;
use strait_vm::Budget;

/// Reads `text` in the format that `extension` names.
fn try_read<'a>(
    arena: &'a Bump,
    extension: &str,
    text: impl AsRef<[u8]>,
) -> Result<Read<'a>, ReadError> {
    let name = format!("test.{extension}");
    read_bytes(arena, &name, text.as_ref(), None, &ReadOptions::default(), &Budget::default())
}

#[track_caller]
fn read<'a>(arena: &'a Bump, extension: &str, text: impl AsRef<[u8]>) -> RuleSet<'a> {
    match try_read(arena, extension, &text) {
        Ok(read) => read.rules,
        Err(error) => panic!("{error}\nin: {}", String::from_utf8_lossy(text.as_ref())),
    }
}

/// The rules and then the queries, one on a line.
fn listing(set: &RuleSet) -> String {
    let rules = set.rules.iter().map(|rule| rule_to_string(&set.signature, rule));
    let queries = set.queries.iter().map(|query| query_to_string(&set.signature, query));
    rules.chain(queries).collect::<Vec<_>>().join("\n")
}

#[track_caller]
fn reprint(extension: &str, text: impl AsRef<[u8]>) -> String {
    listing(&read(&Bump::new(), extension, text))
}

#[track_caller]
fn errors(extension: &str, text: impl AsRef<[u8]>) -> Vec<Diagnostic> {
    match try_read(&Bump::new(), extension, text) {
        Err(ReadError::Invalid(errors)) => errors,
        other => panic!("expected errors, got {:?}", other.map(|read| listing(&read.rules))),
    }
}

/// Each text has one error, whose report holds the words given.
#[track_caller]
fn assert_refused(extension: &str, cases: &[(&str, &str)]) {
    for (text, words) in cases {
        let reports: Vec<_> =
            errors(extension, text).iter().map(|error| error.render(false)).collect();
        assert!(reports.len() == 1 && reports[0].contains(words), "{text}\n{}", reports.concat());
    }
}

const NATURALS_REC: &str = "REC-SPEC Naturals
SORTS Nat Bool
CONS z : -> Nat  s : Nat -> Nat  true : -> Bool
OPNS plus : Nat Nat -> Nat
VARS x y' : Nat
RULES
  plus(z, x) -> x
  plus (s (x); y') -> s(plus(x, y'))
";

/// A program in each format that uses most of what the format has.
const SAMPLES: &[(&str, &str)] = &[
    (
        "eq",
        ":- op(200, xfy, ^). :- lazy(f/1). :- memo(g/0). :- ac(b/2). :- comm(c/2).
         f([X|_]) -> if X > -7 then 'a b' ^ 2 else 123456789012345678901234567890 :- X \\= 1, p(X).
         g ~> b(1, c(2, -3000000000)). g => 0. /* c */ p(X) :- X == Y, g ->* Y. ?- p(Z). :- eval(g).",
    ),
    ("pl", "p(X) :- ( X = [] -> ! ; \\+ p({0'a}), Y is -X ).\nq('\\x41\\').\n?- p(_)."),
    (
        "rec",
        "REC-SPEC A SORTS S CONS a : -> S OPNS f : S -> S VARS x : S\nRULES f(x) -> a if x <> a\n\
         EVAL f(a) # c\nMETA x END-META END-SPEC",
    ),
    (
        "ari",
        "(format CTRS semi-equational) (fun f 2 :theory AC) (fun |0| 0) ; c\n\
         (rule x (f y 0) (= x y)) (infeasible? (= x 0))",
    ),
    ("trs", "(VAR x) (THEORY (A g)) (RULES f(x, a()) -> x | x == a, a -><- x) (CONDITION x == a)"),
];
