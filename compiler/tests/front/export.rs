//! Exported programs, run in SWI-Prolog and Maude where those are installed. With `CI` set, they
//! must be.

use crate::{NATURALS_REC, read, reprint};
use bumpalo::Bump;
use std::process::{Command, Stdio};
use strait_compiler::export::{Target, export};

fn exported(extension: &str, text: &str, target: Target) -> String {
    export(&read(&Bump::new(), extension, text), target).unwrap_or_else(|error| error.to_string())
}

/// The target's own system prints `expected` for the program's queries, and no warning.
#[track_caller]
fn assert_runs(extension: &str, text: &str, target: Target, expected: &[&str]) {
    let (folder, program) = (tempfile::tempdir().unwrap(), exported(extension, text, target));
    let (system, options) = match target {
        Target::Maude => ("maude", &["-no-banner", "-no-wrap"][..]),
        _ => ("swipl", &["-q", "-g", "halt", "-s"][..]),
    };
    let path = folder.path().join(if system == "maude" { "program.maude" } else { "program.pl" });
    std::fs::write(&path, &program).unwrap();
    let Ok(output) = Command::new(system).args(options).arg(path).stdin(Stdio::null()).output()
    else {
        assert!(std::env::var_os("CI").is_none(), "{system} is not installed");
        return eprintln!("skipped: {system} is not installed");
    };
    let [out, complaints] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let results = out.lines().filter_map(|line| match target {
        Target::Maude => Some(line.strip_prefix("result ")?.split_once(": ")?.1),
        _ => Some(line),
    });
    assert_eq!((results.collect::<Vec<_>>(), &*complaints), (expected.to_vec(), ""), "{program}");
}

const FUNCTIONS: &str = "
    fact(N) -> if N = 0 then 1 else N * fact(N - 1).
    length([]) -> 0. length([_|Xs]) -> length(Xs) + 1.
    split([]) -> two([], []). split([X|Xs]) -> two([X|B], A) :- two(A, B) = split(Xs).
    sign(X) -> neg :- X < 0. sign(X) -> pos :- X \\= 0, not(X < 0) & integer(X). sign(0) -> zero.
    :- eval(fact(21)). :- eval(t(-7 / 2, -7 mod 2, 7 / -2, 7 mod -2, -(3))).
    :- eval(length([a, b])). :- eval(split([a, b, c])). :- eval(t(sign(-1), sign(0), sign(5), 1 >= 2)).";

#[test]
fn functions_have_the_same_values_everywhere() {
    let in_prolog = [
        "51090942171709440000",
        "t(-4, 1, -4, -1, -3)",
        "2",
        "two([a, c], [b])",
        "t(neg, zero, pos, false)",
    ];
    assert_runs("eq", FUNCTIONS, Target::Prolog, &in_prolog);
    assert_runs("eq", FUNCTIONS, Target::PrologInterpreted, &in_prolog);
    let in_maude = [
        "int(51090942171709440000)",
        "t(int(-4), int(1), int(-4), int(-1), int(-3))",
        "int(2)",
        "two(cons(a, cons(c, nil)), cons(b, nil))",
        "t(neg, zero, pos, false)",
    ];
    assert_runs("eq", FUNCTIONS, Target::Maude, &in_maude);
    let rec = format!(
        "{NATURALS_REC}OPNS not : Nat -> Bool RULES not(x) -> true if x <> z EVAL plus(s(z), s(z)) not(s(z))"
    );
    for target in [Target::Prolog, Target::PrologInterpreted, Target::Maude] {
        assert_runs("rec", &rec, target, &["s(s(z))", "true"]);
    }
}

#[test]
fn prolog_runs_the_libraries_backwards() {
    let text = ":- include(library(lists)). :- include(library(naturals)). coin ~> 0. coin ~> 1. twice(X) -> X + X.
        ?- append(X, Y) = [1]. ?- plus(X, s(0)) = s(s(0)). ?- X = f(X). ?- 2 * X + 1 = 7. ?- twice(coin) == X.
        ?- X == permutation([2, 3, 1]), sorted(X). ?- member(X, [1, 2]).
        :- eval(to_integer(power(from_integer(2), minus(from_integer(4), s(0))))).
        :- eval(t(reverse(concat([[1], [2, 3]])), last([1, 2]), zip([1, 2], [a]), even(max(0, s(0))))).";
    let answers = [
        "['X'=[], 'Y'=[1]]",
        "['X'=[1], 'Y'=[]]",
        "['X'=s(0)]",
        "['X'=3]",
        "['X'=0]",
        "['X'=2]",
        "['X'=[1, 2, 3]]",
        "['X'=1]",
        "['X'=2]",
        "8",
        "t([3, 2, 1], 2, [pair(1, a)], false)",
    ];
    assert_runs("eq", text, Target::Prolog, &answers);
    assert_runs("eq", text, Target::PrologInterpreted, &answers);
}

#[test]
fn calls_in_left_sides_need_the_interpreter_or_maude() {
    let text = "ap(ap(k, X), _) -> X. :- eval(ap(ap(k, ap(k, Y)), b)).";
    assert_runs("eq", text, Target::PrologInterpreted, &["ap(k, Y)"]);
    assert_runs("eq", text, Target::Maude, &["ap(k, Y:T)"]);
    let theory = ":- ac(x_or/2). x_or(X, X) -> o. x_or(X, o) -> X. :- eval(x_or(a, x_or(b, a))).";
    assert_runs("eq", theory, Target::Maude, &["b"]);
}

#[test]
fn a_prolog_source_stays_prolog() {
    let text = ":- op(700, xfx, ===). p(a === b). q. p(X) :- X is 1 + 2, !.";
    let expected = ":- set_prolog_flag(occurs_check, true).\n:- op(700, xfx, ===).\n\np(a === b).\np(X) :- X is 1 + 2, !.\n\nq.\n";
    assert_eq!(exported("pl", text, Target::Prolog), expected);
    assert_eq!(
        exported("pl", "p(X) :- q, true, X = [a]. q. ?- p(Y).", Target::Eq),
        "p(X) :- q, X = [a].\n\nq.\n\n?- p(Y).\n"
    );
}

#[test]
fn names_are_changed_where_they_would_mean_something_else() {
    let ari = "(fun not 1) (fun + 2) (fun 0 0) (fun X 0) (rule (+ x x') (not |0|)) (rule (not X) x) (infeasible? (= x X))";
    let text = exported("ari", ari, Target::Eq);
    assert_eq!(reprint("eq", &text), "X + Xp -> not_('0').\nnot_('X') -> X.");
    assert!(text.ends_with("% left out, as a question of infeasibility: x ->* X\n"));
    let text = exported("eq", "f([_, _], 'X', X) -> f(0) :- p(X).", Target::Ari);
    assert!(text.starts_with("(format CTRS join)\n(fun |0| 0)\n"), "{text}");
    assert_eq!(
        reprint("ari", &text),
        "(rule (f (cons x (cons x1 nil)) X X1) (f1 0) (= (p X1) true))"
    );
    assert_eq!(reprint("ari", exported("ari", ari, Target::Ari)), reprint("ari", ari));
}

#[test]
fn ari_keeps_the_cost_of_a_rule() {
    for (extension, text) in [
        ("trs", "(RULES a -> b  b ->= a)"),
        ("ari", "(fun a 0) (fun b 0) (rule a b) (rule b a :cost 0)"),
    ] {
        let arena = Bump::new();
        let stored = strait_compiler::rules::encode(&read(&arena, extension, text));
        let text =
            export(&strait_compiler::rules::decode(&arena, &stored).unwrap(), Target::Ari).unwrap();
        assert!(text.ends_with("(rule a b)\n(rule b a :cost 0)\n"), "{text}");
    }
}

#[test]
fn what_a_target_cannot_say_is_named() {
    for (extension, text, target, words) in [
        (
            "eq",
            "a.\nf(a) -> b.",
            Target::Prolog,
            "test.eq:2:1: flattened Prolog cannot express the call of `a/0`",
        ),
        ("eq", ":- lazy(f/1).", Target::PrologInterpreted, "the lazy function `f/1`"),
        ("eq", ":- ac(f/2).", Target::Prolog, "AC or commutative symbol `f/2`"),
        ("eq", "c ~> 0.", Target::Maude, "a choice"),
        ("eq", "f(X) -> Y :- f(Y) = X.", Target::Maude, "a condition that needs a search"),
        ("eq", "f -> Y.", Target::Maude, "the new variable `Y`"),
        ("eq", "f(X) -> X + 1.", Target::Ari, "the built-in function `+/2`"),
        ("eq", "f(X) -> X :- X \\= a.", Target::Ari, "that terms differ"),
        ("eq", "f(X, Y) -> X :- X = Y, X ->* Y.", Target::Ari, "two kinds"),
        ("eq", "f(X) -> g(X, Y).", Target::Ari, "the new variable `Y`"),
        (
            "trs",
            "(CONDITIONTYPE SEMI-EQUATIONAL) (RULES a -> b | c -> b  c -> b | a == b)",
            Target::Ari,
            "two kinds",
        ),
        ("trs", "(VAR x) (RULES x -> a | a -> b  c -> b | c -><- c)", Target::Ari, "two kinds"),
        ("ari", "(fun a 0) (rule x a)", Target::Eq, "left side is a variable"),
        (
            "ari",
            "(format CTRS semi-equational) (fun a 0) (rule a x (= x a))",
            Target::Eq,
            "semi-equational",
        ),
        ("pl", "p :- !.", Target::Eq, "Prolog's `!/0`"),
        ("pl", "p(1 + 2).", Target::Eq, "`+/2` as data"),
    ] {
        let error = export(&read(&Bump::new(), extension, text), target).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
