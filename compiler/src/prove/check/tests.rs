use super::*;
use crate::prove::order::PathOrder;
use crate::prove::symbolic::sample::program;
use bumpalo::Bump;

fn report(text: &str) -> Report {
    check(&program(&Bump::new(), text), &Budget::default())
}

#[test]
fn a_breach_names_the_term_and_both_rules() {
    let report = report("f(g(X)) -> X.\ng(a) -> b.");
    let expected = "t.eq:2:1: rules disagree: `f(g(a))` gives `a` by `f(g(X)) -> X.` (t.eq:1), \
                    but `f(b)` by `g(a) -> b.` (t.eq:2)";
    assert_eq!(report.diagnostics.iter().map(ToString::to_string).collect::<Vec<_>>(), [expected]);
    assert_eq!(
        report.to_string(),
        "termination: proved by LPO\noverlaps: 1 pair of rules disagrees"
    );
}

#[test]
fn conditions_are_excluded_met_or_left_undecided() {
    let outcome = |first, second| {
        let report = report(&format!(
            "f(X, Y) -> a :- {first}. f(X, Y) -> b :- {second}. p(c) -> true. q(c) -> d."
        ));
        (report.breaches, report.undecided_pairs)
    };
    for (first, second) in [
        ("p(X)", "not(p(X))"),
        ("p(X) = true", "p(X) = false"),
        ("X < Y", "X >= Y"),
        ("X < Y", "Y < X"),
        ("X =< Y & p(X)", "X > Y"),
        ("X > 0", "X = 0"),
        ("X > 5", "X < 6"),
        ("X = Y", "X \\= Y"),
        ("q(X) = Y", "not(Y = q(X))"),
        ("q(X) = [_|_]", "q(X) = []"),
    ] {
        assert_eq!(outcome(first, second), (0, 0), "{first}, {second}");
    }
    for (first, second) in
        [("X > 0", "X > 5"), ("X =< Y", "X >= Y"), ("X = c", "p(X)"), ("X >= 5", "X < 6")]
    {
        assert_eq!(outcome(first, second), (1, 0), "{first}, {second}");
    }
    assert_eq!(outcome("p(X)", "q(X) = e"), (0, 1));
}

#[test]
fn what_may_yet_agree_is_no_breach() {
    for text in [
        "f(X) -> X + 1. f(X) -> 1 + X.",
        "f(X) -> a. f(X) -> g(X). g(X) -> a :- X > 0. g(X) -> a :- X =< 0.",
        "f -> coin. f -> 0. coin ~> 0. coin ~> 1.",
        "r(r(X)) => X. r([]) -> []. r([X|T]) -> snoc(r(T), X). snoc([], X) -> [X].",
    ] {
        let report = report(text);
        assert_eq!((report.breaches, report.undecided_pairs), (0, 1), "{text}");
    }
    assert_eq!(
        report(":- ac(x/2). x(X, 0) -> X. x(X, X) -> 0.").to_string(),
        report("").to_string()
    );
    assert_eq!(report(":- ac(f/2). f(a, b) -> d. f(a, c) -> e.").breaches, 1);
}

#[test]
fn plain_loops_are_found_and_guarded_calls_are_not() {
    assert!(report("f(X, Y) -> f(Y, X).").diagnostics[0].help().unwrap().contains(":- ac(f/2)."));
    for text in [
        "f(X) -> c(f(s(X))).",
        "f(X) -> g(X). g(X) -> h(X). h(X) -> f(X).",
        "f(X) -> a :- f(X) = b.",
        "f(X, f(Y, Z)) -> f(Y, f(X, Z)).",
        "f(X) -> if f(X) then a else b.",
        ":- ac(f/2). f(a, b) -> f(b, f(c, a)).",
    ] {
        assert!(report(text).diagnostics[0].help().unwrap().contains("`~>`"), "{text}");
    }
    for text in [
        "f(X) -> if X > 0 then f(X - 1) else 0.",
        "f(X) -> f(X - 1) :- X > 0.",
        ":- lazy(from/1). from(N) -> [N|from(N + 1)].",
    ] {
        let report = report(text);
        assert_eq!(report.diagnostics, [], "{text}");
        assert_eq!(report.termination, Termination::Unproved { rules: 1, first: "t.eq:1".into() });
    }
}

#[test]
fn the_ordering_is_found_from_the_rules() {
    for text in [
        "a(0, N) -> s(N). a(s(M), 0) -> a(M, s(0)). a(s(M), s(N)) -> a(M, a(s(M), N)).",
        "even(s(X)) -> odd(X). odd(s(X)) -> even(X).",
        "rev(A, [X|T]) -> rev([X|A], T).",
        ":- ac(m/2). :- ac(p/2). m(X, p(Y, Z)) -> p(m(X, Y), m(X, Z)).",
    ] {
        assert_eq!(report(text).termination, Termination::Proved(PathOrder::Lpo), "{text}");
    }
    assert_eq!(report("f(s(X), Y) -> f(Y, X).").termination, Termination::Proved(PathOrder::Kbo));
    // The built-in would undo this step.
    assert!(matches!(report("f(true) -> f(1 < 2).").termination, Termination::Unproved { .. }));
}

#[test]
fn what_is_left_out_is_counted() {
    let huge = format!("f({}0{}) -> a. g -> b.", "s(".repeat(3000), ")".repeat(3000));
    assert!(report(&huge).to_string().ends_with("overlaps: 1 rule not checked for overlaps"));
    let stopped = check(&program(&Bump::new(), "a -> b. a -> c."), &Budget::new(0));
    assert_eq!((stopped.stopped, stopped.unchecked_for_pairs), (Some(Stop::Memory), 2));
}
