//! Warnings, and the programs that must get none.

use crate::{NATURALS_REC, read};
use bumpalo::Bump;
use strait_compiler::lint::{lint, near_miss};
use strait_compiler::read::quote_sources;
use strait_vm::Budget;

fn warnings(extension: &str, text: &str) -> Vec<String> {
    let found = lint(&read(&Bump::new(), extension, text));
    found.iter().map(|warning| format!("{warning}; {}", warning.help().unwrap())).collect()
}

#[test]
fn each_slip_gets_one_warning() {
    for (text, words) in [
        ("a.\nf(Xs, _Y) -> 1.", "test.eq:2:1: the variable `Xs` occurs only once"),
        (
            "app([], Y) -> Y. app([X|Z], Y) -> [X|apq(Z, Y)].",
            "`apq/2` is used only once; did you mean `app/2`?",
        ),
        ("f(_) -> ture.", "did you mean `true/0`?"),
        ("size(a) -> 1. size(b) -> size(a). szie(c) -> 2.", "did you mean `size/1`?"),
        ("f(X) -> X.\ng -> f(1, 2).", "`f/2` has the name of `f/1` on line 1"),
        ("f(_) -> 1.\nf(0) -> 2.", "test.eq:2:1: this rule can never apply"),
        ("f(X) -> X. f(Y) -> Y.", "comes first"),
        ("f(X) -> X. f(X) -> 0 :- X > 1.", "comes first"),
        ("g(X) -> X. f(a) -> 1. f(b) -> 2. f(g(_)) -> 3.", "rewrites `g(_)` first"),
        (
            "total([]) -> 0. total([X|T]) -> X + total(T). both(A, B) -> totel(A) + totel(B).",
            "no rule defines or matches `totel/1`; did you mean `total/1`?",
        ),
        ("total(X) -> X. both(A, B) -> totel(A) + totel(B).", "did you mean `total/1`?"),
        ("total(X) -> X. one(A) -> totel(A).", "did you mean `total/1`?"),
        ("f(a) -> ture. f(b) -> ture.", "did you mean `true/0`?"),
        ("len([_|T]) -> 1 + len(T).", "`len/1` has no rule for `len([])`"),
        ("f([]) -> 0. f([_]) -> 1.", "`f([_, _|_])`"),
        ("p(true, true) -> 0. p(false, _) -> 1.", "`p(true, false)`"),
        ("v(a) -> 1. v(b) -> 2. v(c(_)) -> 3. w(a) -> 1. w(b) -> 2.", "`w(c(_))`"),
    ] {
        let found = warnings("eq", text);
        assert!(found.len() == 1 && found[0].contains(words), "{text}\n{found:?}");
    }
    let found =
        warnings("rec", &format!("{NATURALS_REC}OPNS f : Nat -> Nat RULES f(s(x)) -> f(x)"));
    assert!(found.len() == 1 && found[0].contains("`f(z)`"), "{found:?}");
}

#[test]
fn ordinary_programs_get_none() {
    for text in [
        ":- include(library(lists)). :- include(library(naturals)).",
        include_str!("../../library/naturals.eq"),
        "f(0) -> 1. f(N) -> -N - f(N - 1).",
        "f(X, X) -> 1. f(_, _) -> 2.",
        "f(X) -> 1 :- X > 0. f(_) -> 2.",
        "f(_) ~> 1. f(0) ~> 2.",
        "f(_) => 1. f(0) -> 1.",
        "a -> b. a -> c.",
        "first([X|_]) -> X.",
        "pairs(X, Y) -> [pair(X, Y), pair(Y, X)]. main -> pairs(1, 2).",
        "mode(node(X)) -> node(node(X)). main -> mode(1).",
        "edge(node1, node2). edge(node2, node3). pet(cat). pet(cat) :- pet(bat).",
        ":- lazy(from/1). from(N) -> [N|from(N + 1)]. start(from(N)) -> N.",
        "mul(e, X) -> X. mul(mul(X, Y), Z) -> mul(X, mul(Y, Z)).",
    ] {
        assert_eq!(warnings("eq", text), [""; 0], "{text}");
    }
    assert_eq!(warnings("pl", "rev(X, Y) :- rev(X, [], Y). rev([], Y, Y)."), [""; 0]);
    assert_eq!(warnings("ari", "(fun f 1) (fun a 0) (rule (f x) a) (rule (f a) y)"), [""; 0]);
}

#[test]
fn a_missing_case_is_reported_exactly_when_there_is_one() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut incomplete = 0;
    for _ in 0..300 {
        let row = |random: &mut fastrand::Rng| {
            [(); 3].map(|()| ["false", "true", "_", "_"][random.usize(..4)])
        };
        let rows: Vec<_> = (0..random.usize(2..6)).map(|_| row(&mut random)).collect();
        let covers = |call: [&str; 3]| {
            rows.iter().any(|row| row.iter().zip(call).all(|(p, v)| *p == "_" || *p == v))
        };
        let is_complete =
            (0..8).all(|bits| covers([0, 1, 2].map(|bit| ["false", "true"][bits >> bit & 1])));
        let text: String =
            rows.iter().map(|row| format!("f({}) -> 0.\n", row.join(", "))).collect();
        let is_reported =
            warnings("eq", &text).iter().any(|warning| warning.contains("has no rule"));
        assert_eq!(is_reported, !is_complete, "{text}");
        incomplete += usize::from(is_reported);
    }
    assert!((50..250).contains(&incomplete));
}

#[test]
fn a_goal_that_nearly_names_a_symbol_is_noticed() {
    let arena = Bump::new();
    let mut signature = read(&arena, "eq", "append(a, item1) -> b.").signature;
    let (known, append) = (signature.symbol_count(), signature.find("append", 2));
    for (name, arity, expected) in [
        ("apend", 2, append),
        ("append", 3, append),
        ("append", 2, None),
        ("c", 0, None),
        ("item2", 0, None),
    ] {
        let symbol = signature.intern(name, arity).unwrap();
        assert_eq!(near_miss(&signature, symbol, known), expected, "{name}/{arity}");
    }
}

#[test]
fn warnings_can_quote_their_source() {
    let (folder, text) = (tempfile::tempdir().unwrap(), "a.\r\n  size(X) -> 1.");
    std::fs::write(folder.path().join("test.eq"), text).unwrap();
    let mut found = lint(&read(&Bump::new(), "eq", text));
    assert!(found[0].render(false).contains("at test.eq:2:3"));
    quote_sources(&mut found, folder.path(), &Budget::default());
    assert!(found[0].render(false).contains("2 |   size(X) -> 1.\n  |   ^^^^\n"));
}

#[test]
fn a_constructor_misspelt_twice_is_found() {
    let arena = Bump::new();
    let text = "size(empty) -> 0. size(node(_)) -> 1. new -> emtpy. clear(_) -> emtpy.";
    let warnings = lint(&read(&arena, "eq", text));
    assert!(matches!(&warnings[..], [only] if only.message().contains("emtpy")), "{warnings:?}");
}
