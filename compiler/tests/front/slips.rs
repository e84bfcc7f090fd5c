//! The slips that get a warning or an error on every run, and the programs that must get none.

use crate::read;
use bumpalo::Bump;
use strait_compiler::lint::{lint, slips, unjoined_inner_overlap};
use strait_compiler::read::{ReadError, ReadOptions, read_bytes};
use strait_vm::Budget;

const LISTS: &str = ":- include(library(lists)). ";

fn warnings(extension: &str, text: &str) -> Vec<String> {
    let found = slips(&read(&Bump::new(), extension, text), &[], &Budget::default()).unwrap();
    found.iter().map(|warning| format!("{warning}; {}", warning.help().unwrap())).collect()
}

#[track_caller]
fn each_warns_once(cases: &[(&str, &str)]) {
    for (text, words) in cases {
        let found = warnings("eq", text);
        assert!(found.len() == 1 && found[0].contains(words), "{text}\n{found:?}");
    }
}

#[track_caller]
fn none_warns(texts: &[&str]) {
    texts.iter().for_each(|text| assert_eq!(warnings("eq", text), [""; 0], "{text}"));
}

#[test]
fn rules_that_replace_a_built_in() {
    each_warns_once(&[
        ("a.\nsq(X) = X * X.", "test.eq:2:1: this clause does not define `sq(X)`"),
        ("len([]) = 0. len([_|T]) = 1 + len(T).", "as in `len([]) -> ...`"),
        ("abs(X) = X :- X > 0.", "replaces the built-in `=`"),
        ("both(P, Q) = P & Q.", "does not define `both(P, Q)`"),
        ("0 + X -> X.", "switches the built-in `+/2` off"),
        ("X - X => 0.", "switches the built-in `-/2` off"),
        ("not(not(P)) -> P.", "switches the built-in `not/1` off"),
        ("X = X.", "switches the built-in `=/2` off"),
        ("0 + X -> X. s(X) + Y -> s(X + Y).\nnext(N) -> N + 1.", "`N + 1` on line 2 seems to need"),
        ("0 + X -> X. s(X) + Y -> s(X + Y). f(A, B) -> (A + B) mod B.", "`A + B` on line 1"),
        ("r(A, B) + r(C, D) -> r(A * D + C * B, B * D).", "`A * D + C * B` on line 1"),
        ("v(A, B) + v(C, D) -> v(A + C, B + D).", "nothing computes it"),
        ("set(A) = set(B) -> same(A, B). zero(X) -> X = 0.", "`X = 0` on line 1"),
    ]);
    none_warns(&[
        "0 + X -> X. s(X) + Y -> s(X + Y). 0 * _ -> 0. s(X) * Y -> X * Y + Y. id(X) -> X + 0.",
        "0 + X -> X. s(X) + Y -> s(X + Y). size([]) -> 0. size([_|T]) -> size(T) - 1.",
        "0 + X -> X. -X + X -> 0. (X + Y) + Z -> X + (Y + Z).",
        "(X * Y) * Z -> X * (Y * Z).",
        "0 + 0 -> 0. 0 + 1 -> 1. 1 + 0 -> 1. 1 + 1 -> 0.",
        ":- ac(+/2). X + X -> 0. X + 0 -> X.",
        "X + Y -> plus(X, Y). next(N) -> N + 1.",
        "not(true) -> false. not(false) -> true.",
        "0 = 0. s(X) = s(Y) :- X = Y.",
    ]);
}

#[test]
fn conditions_without_a_rule() {
    each_warns_once(&[
        ("q(1). first(X) :- q(X), !. last(X) :- q(X), !.", "has no cut"),
        (
            "other(X) :- dif(X, a).",
            "`dif/2` has no rule, so this condition never holds; write `\\=`",
        ),
        ("f(X) -> 1 :- X > 0 & not(odd(X)).", "include(library(naturals))"),
        ("f(X) -> if smal(X) then 1 else 2. small(0) -> true.", "did you mean `small/1`?"),
        (&format!("{LISTS}p(X) :- append(X, X, _)."), "did you mean `append/2`?"),
        ("p(X) :- \\+(q(X)). q(1).", "failure is not negation"),
        (":- op(700, xfx, is). p(X) :- X is 1.", "write `=`"),
        ("?- nothing(_).", "`nothing/1` has no rule"),
    ]);
    none_warns(&[
        "p(X) :- X, true, false, fail, integer(X), X = dif(a, b), dif(X) = data.",
        "dif(X, Y) :- X \\= Y. '!'. p(X) :- dif(X, a), !.",
        "f(X) -> if X then ! else is(1, ^(2, 3)).",
    ]);
    assert_eq!(warnings("pl", "p(X) :- q(X), !."), [""; 0]);
    let arena = Bump::new();
    let rules = read(&arena, "eq", "p(X) :- outside(X).");
    let host = rules.signature.find("outside", 1).unwrap();
    assert!(slips(&rules, &[host], &Budget::default()).unwrap().is_empty());
}

#[test]
fn calls_and_arithmetic_in_left_sides() {
    each_warns_once(&[
        (&format!("{LISTS}prefix(append(A, _)) ~> A."), "`append/2` is evaluated first"),
        (&format!("{LISTS}end([]) -> none. end(append(_, [X])) -> X."), "`V = append(_, [X])`"),
        (
            "zero -> 0. f(zero) -> a. f(1) -> b. f(2) -> c.",
            "`zero` in a left side matches no value",
        ),
        ("g(a) -> b. f(g(a)) -> c.", "`g(a)` in a left side"),
        ("f(_ + 1) -> a. f(2) -> b.", "`_ + 1` in a left side matches no integer"),
        ("even(0) -> true. even(1) -> false. even(N + 2) -> even(N).", "`V = N + 2`"),
        ("half([2 * N]) -> N.", "`2 * N`"),
        ("abs(-N) -> N. abs(N) -> N.", "`-N`"),
    ]);
    none_warns(&[
        &format!(
            "{LISTS}reverse(reverse(X)) -> X. member(X, append(A, _)) -> true :- member(X, A)."
        ),
        &format!("{LISTS}size(append(A, B)) => size(A) + size(B). low(X, X + 1) => true."),
        "mul(e, X) -> X. mul(inv(X), X) -> e. mul(mul(X, Y), Z) -> mul(X, mul(Y, Z)).",
        "pred(s(X)) -> X. s(pred(X)) -> X.",
        "g(a) -> b. failed(g(_)) -> true.",
        ":- lazy(from/1). from(N) -> [N|from(N + 1)]. start(from(N)) -> N.",
        "d(x) -> 1. d(A + B) -> d(A) + d(B). d(2 * A) -> 2 * d(A). d(-A) -> -d(A).",
        "simp(X + 0) -> X. simp(X * 2) -> X + X.",
        "negated(-L) -> L. example -> negated(-p).",
        "div(U, V, Q + 1) :- U >= V, div(U - V, V, Q). count([_|T], N + 1) :- count(T, N).",
    ]);
}

#[test]
fn check_does_not_repeat_a_slip() {
    for text in ["zero -> 0. f(zero) -> 1.", "small(0). small(1). p(X) :- smal(X)."] {
        assert_eq!(
            (warnings("eq", text).len(), lint(&read(&Bump::new(), "eq", text)).len()),
            (1, 0)
        );
    }
}

#[test]
fn the_warnings_are_few_however_many_the_slips() {
    let text: String = (0..1000).map(|n| format!("f{n}(N + 2) :- g{n}(N).\n")).collect();
    assert_eq!(warnings("eq", &text).len(), 20);
}

#[test]
fn an_operator_of_prolog_gets_an_error_that_says_what_to_write() {
    for (goal, column, name, advice) in [
        ("Y is 2 * X", 14, "is", "write `=`"),
        ("( X > 0 -> Y = 1 ; Y = 2 )", 29, ";", "`if C then A else B`"),
        ("q(X) ; q(Y)", 17, ";", "a rule for each"),
        ("\\+ q(X, Y)", 12, "\\+", "`not(P)`"),
        ("\\+ (X = Y)", 12, "\\+", "`X \\= Y`"),
        ("X =:= Y", 14, "=:=", "write `=`"),
        ("X =\\= Y", 14, "=\\=", "write `\\=`"),
        ("Y = f(X // 2)", 20, "//", "write `/`"),
        ("Y = [X^2]", 18, "^", "`X * X`"),
    ] {
        let (arena, text) = (Bump::new(), format!("p(X, Y) :- {goal}."));
        let (options, budget) = (ReadOptions::default(), Budget::default());
        let outcome = read_bytes(&arena, "t.eq", text.as_bytes(), None, &options, &budget);
        let Err(ReadError::Invalid(errors)) = outcome else { panic!("{text} was read") };
        let message = format!("t.eq:1:{column}: Prolog's `{name}` is not an operator here");
        assert_eq!(errors[0].to_string(), message);
        assert!(errors.len() == 1 && errors[0].help().unwrap().contains(advice), "{errors:?}");
    }
    none_warns(&[
        "names -> [is, ;, \\+, =:=, //, ^, \\+ - 1, is(a, b)].",
        ":- op(200, xfy, ^). :- op(900, fy, \\+). X ^ _ -> \\+ X.",
    ]);
}

#[test]
fn only_an_inner_overlap_that_does_not_join_points_to_superposition() {
    for (text, is_found) in [
        ("op(op(A, B), C) -> op(A, op(B, C)). op(e, A) -> A. op(inv(A), A) -> e.", true),
        ("f(g(_)) -> a. g(b) -> c.", true),
        ("f(f(X)) -> g(X).", true),
        (":- ac(u/2). u(a, b) -> c. u(a, d) -> e.", true),
        ("op(op(A, B), C) -> op(A, op(B, C)). op(e, A) -> A.", false),
        (":- ac(u/2). u(X, X) -> X.", false),
        ("f(a) -> b. f(_) -> c. f(g(X)) -> X. g(X) -> X :- false.", false),
        ("f(g(_)) => a. g(b) -> c.", false),
    ] {
        let found = unjoined_inner_overlap(&read(&Bump::new(), "eq", text), &Budget::default());
        assert_eq!(found.unwrap().is_some(), is_found, "{text}");
    }
}
