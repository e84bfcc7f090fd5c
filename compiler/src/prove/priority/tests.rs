use super::*;
use crate::prove::symbolic::sample::{Random, program};
use crate::prove::symbolic::{Matcher, TermBuf, substitute};
use crate::rules::{Head, Relation, Rule, RuleSet, Term};
use bumpalo::Bump;

fn priority(program: &RuleSet<'_>, hosts: &[Symbol]) -> Priority {
    let budget = Budget::default();
    Priority::new(&Analysis::new(program, hosts, &budget).unwrap(), &budget).unwrap()
}

/// Each shadowing among the rules of `f`, as `winner>loser`. The symbol `host/1` is the host's.
fn shadowing(text: &str) -> String {
    let arena = Bump::new();
    let program = program(&arena, text);
    let (f, hosts) = (program.signature.named("f")[0], program.signature.named("host"));
    let priority = priority(&program, hosts);
    let pairs: Vec<_> = (0..program.rules.len())
        .flat_map(|loser| priority.shadows(f, loser).map(move |s| format!("{s}>{loser}")))
        .collect();
    assert_eq!(priority.order_matters(f), !pairs.is_empty());
    pairs.join(" ")
}

#[test]
fn the_kinds_of_rule_decide_who_wins() {
    for (text, expected) in [
        ("f([]) -> a. f(leaf(_)) -> b. f(_) -> c.", "0>2 1>2"),
        ("f(X, X) -> same. f(_, _) -> other.", "0>1"),
        ("f(X, X) -> a. f(Y, s(Y)) -> b.", ""),
        ("f(_) ~> a. f(b) ~> c. f(d) -> e.", "2>0"),
        ("f(_) ~> a. f(d) -> a.", ""),
        ("f(a) => b. f(_) -> c. f(a) => d.", ""),
        ("f(0) -> a. f(N + 1) -> N.", "0>1"),
        ("f(0) -> a. f(N + 1) -> N :- N + 1 > 0.", ""),
        (":- comm(p/2). f(p(a, _)) -> a. f(p(b, c)) -> b. f(p(b, a)) -> c.", "0>2"),
        (":- ac(f/2). f(a, b) -> d. f(a, c) -> e.", "0>1"),
    ] {
        assert_eq!(shadowing(text), expected, "{text}");
    }
}

#[test]
fn conditions_exclude_each_other_only_where_that_is_sure() {
    let outcome = |first, second| {
        shadowing(&format!(
            "f(X, Y) -> a :- {first}. f(X, Y) -> b :- {second}. p(c) -> true. p(d) -> false.
             q(c) -> d. coin ~> 0. coin ~> 1. edge(a, b). edge(a, c). next(X) -> Y :- edge(X, Y).
             :- ac(bag/2). any(S) -> E :- bag(E, _) = S."
        ))
    };
    for (first, second) in [
        ("X < Y", "X >= Y"),
        ("X < Y", "Y =< X"),
        ("X > 0", "X = 0"),
        ("X > 0", "X < 0"),
        ("p(X)", "not(p(X))"),
        ("p(X) = true", "p(X) = false"),
        ("q(X) = Y", "q(X) \\= Y"),
        ("X = Y", "X \\= Y"),
        ("q(X) = [_|_]", "q(X) = []"),
        ("Z = q(X), Z > 0", "q(X) = Z, Z =< 0"),
        ("q(X) = t(A, B), A < B", "q(X) = t(A, B), B < A"),
        ("X = none", "X > 0"),
        ("X = b", "edge(X, _)"),
        ("edge(X, Y)", "not(edge(X, Y))"),
        ("coin = X", "not(coin = X)"),
        ("not(coin > 0 & coin \\= X)", "coin > 0 & coin \\= X"),
    ] {
        assert_eq!(outcome(first, second), "", "{first}, {second}");
    }
    for (first, second) in [
        ("X =< Y", "X >= Y"),
        ("X > 0", "X > 5"),
        ("coin = 0", "coin = 1"),
        ("next(X) = b", "next(X) = c"),
        ("any(X) = b", "any(X) = c"),
        ("edge(X, Z), Z = b", "edge(X, Z), Z = c"),
        ("host(X) = c", "X = d"),
        ("X \\= 0", "X = none"),
    ] {
        assert_eq!(outcome(first, second), "0>1", "{first}, {second}");
    }
}

#[test]
fn rules_agree_where_their_results_join() {
    for text in [
        "f(true, _) -> true. f(_, true) -> true. f(false, false) -> false.",
        "f(X, Y) -> X :- X >= Y. f(X, Y) -> Y :- X =< Y.",
        "f(X) -> X :- X >= 0. f(X) -> -X :- X =< 0.",
        "f(X) -> a :- p(X). f(X) -> if p(X) then a else b. p(c) -> true.",
        "f(0, Y) -> Y. f(X, 0) -> X. f(s(X), Y) -> s(f(X, Y)). f(X, s(Y)) -> s(f(X, Y)).",
        "f(X) -> g(s(X)). f(_) -> b. g(0) -> a. g(_) -> b.",
        "f(X) -> g(X) :- X < 0. f(_) -> b. g(X) -> a :- X >= 0. g(_) -> b.",
        "f(_) -> coin. f(a) -> coin. coin ~> 0. coin ~> 1.",
        ":- ac(f/2). f(X, 0) -> X. f(X, X) -> 0.",
        "f(e, X) -> X. f(X, e) -> X. f(i(X), X) -> e. f(X, i(X)) -> e. i(e) -> e. i(i(X)) -> X.
         f(f(X, Y), Z) -> f(X, f(Y, Z)). f(i(X), f(X, Y)) -> Y. f(X, f(i(X), Y)) -> Y.
         i(f(X, Y)) -> f(i(Y), i(X)).",
    ] {
        assert_eq!(shadowing(text), "", "{text}");
    }
}

#[test]
fn no_join_takes_a_step_that_evaluation_might_not() {
    for text in [
        "f(X) -> g(X). f(_) -> b. g(0) -> a. g(_) -> b.",
        "f(X) -> g(h(X)). f(_) -> b. g(0) -> a. g(_) -> b. h(1) -> 0.",
        "f(X) -> g(h(X)). f(_) -> b. g(h(_)) -> b. h(1) -> 0.",
        "f(X) -> X * 0. f(_) -> 0.",
        "f(X, Y) -> true :- X = Y. f(X, Y) -> X =< Y.",
        "f(_) -> twice(coin). f(_) -> t(coin, coin). twice(X) -> t(X, X). coin ~> 0. coin ~> 1.",
        ":- ac(b/2). f(X) -> g(b(X, a)). f(_) -> a. g(b(E, _)) -> E.",
        "f(0) -> 1. f(N) -> N * f(N - 1).",
    ] {
        assert_eq!(shadowing(text), "0>1", "{text}");
    }
}

#[test]
fn a_rule_too_large_to_work_on_is_shadowed() {
    let huge = format!("{}0{}", "s(".repeat(3000), ")".repeat(3000));
    let text = format!(":- ac(f/2). f(a, b) -> c. f(a, X) -> X :- X = {huge}.");
    assert_eq!(shadowing(&text), "0>1");
}

#[test]
fn large_functions_are_listed_exactly_or_else_safely() {
    let shadows_of_last = |rule: fn(usize) -> String, last: &str| {
        let (arena, text) = (Bump::new(), (0..3000).map(rule).collect::<String>() + last);
        let program = program(&arena, &text);
        priority(&program, &[]).shadows(program.signature.named("f")[0], 3000).count()
    };
    assert_eq!(shadows_of_last(|n| format!("f({n}) -> {}.\n", n % 3), "f(_) -> 0."), 2000);
    assert_eq!(shadows_of_last(|n| format!("f(X) -> {n} :- X > {n}.\n"), "f(_) -> a."), 3000);
    assert_eq!(shadows_of_last(|n| format!("f(X) -> {n} :- X > {n}.\n"), "f(_) ~> a."), 3000);
}

/// Evaluates ground terms by the first rule that applies. `None` means that the fuel ran out.
struct Evaluator<'e> {
    rules: &'e [Rule<'e>],
    fuel: usize,
}

impl Evaluator<'_> {
    fn value(&mut self, term: Term<'_>) -> Option<TermBuf> {
        self.fuel = self.fuel.checked_sub(term.size())?;
        let arguments = term.arguments().map(|a| self.value(a)).collect::<Option<Vec<_>>>()?;
        let call = TermBuf::new(term.head(), arguments.iter().map(TermBuf::term));
        for rule in self.rules {
            if let Some(value) = self.by_rule(rule, call.term())? {
                return Some(value);
            }
        }
        Some(call)
    }

    fn by_rule(&mut self, rule: &Rule<'_>, call: Term<'_>) -> Option<Option<TermBuf>> {
        let mut matcher = Matcher::default();
        if !matcher.matches(rule.left, call) {
            return Some(None);
        }
        let mut value = |term| self.value(substitute(term, |v| matcher.get(v)).term());
        for condition in rule.conditions {
            let same = value(condition.left)? == value(condition.right)?;
            if same == (condition.relation == Relation::Differs) {
                return Some(None);
            }
        }
        value(rule.right).map(Some)
    }
}

fn random_term(random: &mut Random, depth: usize, leaves: &[&str], with_calls: bool) -> String {
    let shape = if depth == 0 { 0 } else { random.below(if with_calls { 6 } else { 3 }) };
    let mut part = || random_term(random, depth - 1, leaves, with_calls);
    match shape {
        0 | 1 => leaves[random.below(leaves.len())].into(),
        2 => format!("s({})", part()),
        3 => format!("f({}, {})", part(), part()),
        _ => format!("g({})", part()),
    }
}

fn random_rule(random: &mut Random) -> String {
    let pattern = |random: &mut Random| {
        let with_calls = random.below(8) == 0;
        random_term(random, 1, &["X", "Y", "X", "a", "b"], with_calls)
    };
    let left = match random.below(2) {
        0 => format!("f({}, {})", pattern(random), pattern(random)),
        _ => format!("g({})", pattern(random)),
    };
    let leaves: Vec<_> =
        ["X", "Y"].into_iter().filter(|v| left.contains(v)).chain(["a", "a", "b"]).collect();
    let [right, first, second] = [2, 1, 0].map(|depth| random_term(random, depth, &leaves, true));
    match random.below(6) {
        0 => format!("{left} -> {right} :- {first} = {second}.\n"),
        1 => format!("{left} -> {right} :- {first} \\= {second}.\n"),
        _ => format!("{left} -> {right}.\n"),
    }
}

#[test]
fn a_rule_that_nothing_shadows_gives_the_value_that_evaluation_does() {
    let count = std::env::var("STRAIT_RANDOM_SYSTEMS").map_or(400, |n| n.parse().unwrap());
    let (mut random, mut agreements) = (Random(12), 0);
    for _ in 0..count {
        let rules: String = (0..3 + random.below(4)).map(|_| random_rule(&mut random)).collect();
        let text = rules + "?- t(a, b, c, s(a), s(b), s(s(a)), g(c), f(c, c)).";
        let arena = Bump::new();
        let program = program(&arena, &text);
        let priority = priority(&program, &[]);
        let evaluator = || Evaluator { rules: &program.rules, fuel: 300 };
        let samples = program.queries[0].terms().next().unwrap().arguments();
        let values: Vec<_> = samples.filter_map(|sample| evaluator().value(sample)).collect();
        for (symbol, numbers) in program.signature.symbols().zip(program.rules_by_symbol()) {
            let arity = if numbers.is_empty() { 0 } else { program.signature.arity(symbol) as u32 };
            for pick in 0..values.len().pow(arity) {
                let argument = |place| values[pick / values.len().pow(place) % values.len()].term();
                let call = TermBuf::new(Head::Symbol(symbol), (0..arity).map(argument));
                let by_rule = |&n: &usize| evaluator().by_rule(&program.rules[n], call.term());
                let results: Vec<_> = numbers.iter().map(by_rule).collect();
                for (loser, later) in results.iter().enumerate() {
                    for (winner, earlier) in results[..loser].iter().enumerate() {
                        let (Some(Some(earlier)), Some(Some(later))) = (earlier, later) else {
                            continue;
                        };
                        if priority.shadows(symbol, loser).all(|shadow| shadow != winner) {
                            assert_eq!(earlier, later, "{winner}, {loser} of {symbol:?}\n{text}");
                            agreements += 1;
                        }
                    }
                }
            }
        }
    }
    assert!(agreements > count / 2, "only {agreements} overlaps were proved to agree");
}
