use crate::analysis::Analysis;
use crate::prove::symbolic::sample::program;
use bumpalo::Bump;
use strait_vm::Budget;

/// Whether `f` is total. The symbol `host/1` is the host's.
fn is_total(text: &str) -> bool {
    let arena = Bump::new();
    let program = program(&arena, text);
    let analysis = Analysis::new(&program, program.signature.named("host"), &Budget::default());
    analysis.unwrap().total_functions()[program.signature.named("f")[0].index()].is_some()
}

fn check(total: &[&str], partial: &[&str]) {
    total.iter().for_each(|text| assert!(is_total(text), "should be total: {text}"));
    partial.iter().for_each(|text| assert!(!is_total(text), "should be partial: {text}"));
}

#[test]
fn a_place_ranges_over_its_family() {
    check(
        &[
            "f(on) -> off. f(off) -> on.",
            "f([]) -> a. f([_|_]) -> g(b). g(a) -> a.",
            "f(0) -> a. f(s(N)) -> f(N). g(0) -> a. g(t(N)) -> g(N).",
            "f(true, _) -> a. f(false, true) -> b. f(false, false) -> c.",
        ],
        &[
            "f(r) -> 1. f(g) -> 2. h(r) -> g. h(g) -> b. h(b) -> r.",
            "f(r) -> 1. f(g) -> 2. h -> f(b).",
            "f(r) -> g. f(g) -> b.",
            "f(r) -> 1. f(g) -> 2. all -> [r, g, b].",
            "f(r) -> 1. f(g) -> 2. h(X) -> f(X) :- X \\= b.",
            "f(r) -> 1. f(g) -> 2. id(X) -> X. h -> f(id(id(b))).",
            "f(r) -> 1. f(g) -> 2. h(C) -> f(if C then r else 7).",
            "f([_|_]) -> a.",
            "f(true) -> a.",
            "f(0) -> a. f(1) -> b.",
            "f(z) -> a. f(s(_)) -> b. h(N) -> f(N + 1).",
            "f(a) => 1. f(b) -> 2.",
            ":- ac(u/2). f(a) -> 1. f(b) -> 2. h -> f(u(a, b)).",
        ],
    );
}

#[test]
fn a_lone_constructor_covers_its_place() {
    check(
        &[
            "f(pair(A, B)) -> pair(B, A).",
            "f(pair(pair(A, B), C)) -> pair(A, pair(B, C)).",
            "f([]) -> []. f([pair(K, _)|Ps]) -> [K|f(Ps)].",
            "f(node(_, Ts)) -> 1 + g(Ts). g([]) -> 0. g([T|Ts]) -> f(T) + g(Ts).",
        ],
        &[
            "f(a) -> b.",
            "f(pair(a, _)) -> b.",
            "f(s(N)) -> f(N).",
            "f(s(N)) -> N. two -> s(s(z)).",
            "f(a(X)) -> g(X). g(b(X)) -> f(X).",
            "f(some(X)) -> X. h -> f(none).",
        ],
    );
}

#[test]
fn the_elements_of_unrelated_lists_are_unrelated() {
    let text = ":- include(library(lists)). f(on) -> off. f(off) -> on.
        switches(L) -> append(L, [on]). colours(L) -> append(L, [red]).
        is_on(L) :- member(on, L). is_red(L) :- member(red, L).";
    check(&[text], &[&format!("{text} both(L) -> switches(colours(L)).")]);
}

#[test]
fn tests_can_cover_every_case() {
    check(
        &[
            "f(N) -> a :- N > 0. f(N) -> b :- N =< 0.",
            "f(N) -> a :- N > 0. f(0) -> b. f(M) -> c :- 0 > M.",
            "f([]) -> a. f([0|_]) -> b. f([N|_]) -> c :- N \\= 0.",
            "f(X, Y) -> a :- X < Y. f(X, X) -> b. f(X, Y) -> c :- Y < X.",
            "f(X, X) -> a. f(X, Y) -> b :- X \\= Y.",
            "f([]) -> a. f(X) -> b :- X \\= [].",
            "f(N) -> a :- N mod 2 = 0. f(N) -> b :- N mod 2 \\= 0.",
            "f(X) -> a :- t(X). f(X) -> b :- not(t(X)). t(r) -> true. t(g) -> false.",
            "f(X) -> Y :- g(X) = some(Y). f(X) -> X :- g(X) = none. g([]) -> none. g([X|_]) -> some(X).",
            "f(0) -> true. f(s(N)) -> true :- f(N) = false. f(s(N)) -> false :- f(N) = true.",
            "f(X) -> a :- host(X). f(_) -> b.",
        ],
        &[
            "f(N) -> a :- N > 0. f(N) -> b :- N < 0.",
            "f(X, Y) -> a :- X > Y. f(X, Y) -> b :- Y =< X.",
            "f(X, _) -> a :- X > 0. f(_, X) -> b :- X =< 0.",
            "f(X, X) -> a.",
            "f(N) -> a :- N > 0. f(N) -> b :- N =< 0. h -> f(x).",
            "f(N) -> a :- 1 / N > 0. f(N) -> b :- 1 / N =< 0.",
            "f(X) -> a :- t(X). f(X) -> b :- not(t(X)). t(X) -> u(X). u([]) -> true.",
            "f(X) -> a :- t(X). f(X) -> b :- not(t(X)). t(r) -> true. t(g) -> maybe.",
            "f(X) -> a :- host(X). f(X) -> b :- not(host(X)).",
            "f(X) -> a :- g(X) = r. f(X) -> b :- g(X) = y. g(0) -> r. g(1) -> y. g(_) -> b.",
            "f(0) -> g([]). f(s(N)) -> true :- not(f(N)). f(s(N)) -> false :- f(N). g([X|_]) -> X.",
        ],
    );
}

#[test]
fn large_programs_get_an_answer_on_the_safe_side() {
    let cases = |count| (0..count).map(|n| format!("f(c{n}(X)) -> f(X). ")).collect::<String>();
    check(
        &[&(cases(300) + "f(z) -> z. g(X) -> f(X)."), &(cases(20_000) + "f(_) -> z.")],
        &[&(cases(300) + "f(z) -> z. g -> f(y)."), &(cases(20_000) + "g -> f(z).")],
    );
    // The type of each function is twice as large as that of the one before.
    let doubling = (1..200).map(|n| format!("d{n}(X) -> d{0}(d{0}(X)). ", n - 1));
    let text = doubling.collect::<String>() + "d0(X) -> p(X, X). f(on) -> a. f(off) -> b.";
    check(&[&text], &[&format!("{text} h(p(X, _)) -> f(X). k -> h(d199(on)).")]);
}
