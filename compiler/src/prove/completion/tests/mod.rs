mod random;

use super::*;
use crate::print::rule_to_string;
use crate::prove::symbolic::sample::program;

const GROUP: &str = "mul(e, X) -> X. mul(inv(X), X) -> e. mul(mul(X, Y), Z) -> mul(X, mul(Y, Z)).";
const ABELIAN: &str = ":- ac(add/2). add(X, 0) -> X. add(X, neg(X)) -> 0.";

fn printed(completion: &Completion<'_>) -> Vec<String> {
    let arena = Bump::new();
    let extended = completion.rule_set(&arena);
    extended.rules.iter().map(|rule| rule_to_string(&extended.signature, rule)).collect()
}

fn complete_with(
    text: &str,
    ordering: Option<PathOrder>,
    precedence: &str,
) -> (Progress, Vec<String>) {
    let arena = Bump::new();
    let program = program(&arena, text);
    let precedence = match precedence {
        "" => Vec::new(),
        given => parse_precedence(given, &program.signature).unwrap(),
    };
    let mut completion = Completion::new(&program, &Options { ordering, precedence });
    (completion.advance(20_000, &Budget::default()).unwrap(), printed(&completion))
}

#[track_caller]
fn saturated(text: &str) -> Vec<String> {
    let (progress, rules) = complete_with(text, None, "");
    assert_eq!(progress, Progress::Saturated, "{rules:#?}");
    rules
}

#[test]
fn the_group_axioms_give_the_ten_rules() {
    let expected = [
        "inv(e) -> e.",
        "inv(inv(X)) -> X.",
        "inv(mul(X, Y)) -> mul(inv(Y), inv(X)).",
        "mul(X, e) -> X.",
        "mul(X, inv(X)) -> e.",
        "mul(X, mul(inv(X), Y)) -> Y.",
        "mul(e, X) -> X.",
        "mul(inv(X), X) -> e.",
        "mul(inv(X), mul(X, Y)) -> Y.",
        "mul(mul(X, Y), Z) -> mul(X, mul(Y, Z)).",
    ];
    for ordering in [None, Some(PathOrder::Lpo), Some(PathOrder::Kbo)] {
        for precedence in ["", "inv > mul > e"] {
            let (progress, mut rules) = complete_with(GROUP, ordering, precedence);
            rules.sort();
            assert_eq!((progress, rules), (Progress::Saturated, expected.map(String::from).into()));
        }
    }
    let mirrored = "m(X, e) -> X. m(X, i(X)) -> e. m(X, m(Y, Z)) -> m(m(X, Y), Z).";
    assert_eq!(saturated(mirrored).len(), 10);
    assert_eq!(saturated(&format!("{GROUP} div(X, Y) -> mul(X, inv(Y)).")).len(), 11);
}

#[test]
fn integers_are_constants_where_the_program_owns_arithmetic() {
    let rules =
        saturated("1 + X -> succ(X). succ(X) + Y -> succ(X + Y). succ(1) -> 2. succ(2) -> 3.");
    assert_eq!(rules[4..], ["2 + X -> succ(succ(X)).", "3 + X -> succ(succ(succ(X)))."]);
    assert_eq!(saturated("f(X) -> g(X + 1). f(2) -> a.")[1], "g(3) -> a.");
}

#[test]
fn a_built_in_stays_owned_when_its_rule_turns_round() {
    let (_, rules) = complete_with("X + Y -> add(X, Y).", None, "add > +");
    assert_eq!(rules, ["add(X, Y) -> X + Y.", "X + Y ~> add(X, Y)."]);
}

#[test]
fn groups_and_rings_complete_modulo_ac() {
    let derived = ["neg(0) -> 0.", "neg(neg(X)) -> X.", "neg(add(X, Y)) -> add(neg(X), neg(Y))."];
    assert_eq!(saturated(ABELIAN)[2..], derived);
    let times = ":- ac(mul/2). mul(X, 1) -> X. mul(X, add(Y, Z)) -> add(mul(X, Y), mul(X, Z)).";
    let ring = saturated(&format!("{ABELIAN} {times}"));
    assert_eq!(ring[7..], ["mul(_, 0) -> 0.", "mul(X, neg(Y)) -> neg(mul(X, Y))."]);
    let boolean = saturated(&format!("{ABELIAN} {times} mul(X, X) -> X."));
    assert_eq!(boolean[4..], ["mul(_, 0) -> 0.", "neg(X) -> X.", "add(X, X) -> 0."]);
}

#[test]
fn sums_overlap_through_their_extensions() {
    let rules = saturated(":- ac(f/2). f(a, b) -> d. f(a, c) -> e.");
    assert_eq!(rules[2..], ["f(b, e) -> f(d, c)."]);
}

#[test]
fn what_cannot_be_oriented_becomes_a_choice() {
    let commuting = ["f(e, X) -> X.", "f(X, Y) ~> f(Y, X).", "f(X, e) -> X."];
    assert_eq!(saturated("f(X, Y) -> f(Y, X). f(e, X) -> X."), commuting);
    assert_eq!(saturated("f(X, Y) ~> f(Y, X). f(e, X) -> X."), commuting);
    let rules = saturated("f(X, Y) -> g(X). f(X, Y) -> h(Y).");
    assert!(
        ["g(_) ~> h(_).", "h(_) ~> g(_)."].iter().all(|r| rules.contains(&r.to_string())),
        "{rules:?}"
    );
}

#[test]
fn conditions_are_joined_and_exclusive_ones_dropped() {
    let rules = saturated("f(g(X)) -> a :- p(X). g(X) -> h(X) :- q(X). p(b). q(b).");
    assert_eq!(rules[4..], ["f(h(X)) -> a :- q(X), p(X)."]);
    assert_eq!(saturated("m(X, Y) -> X :- X >= Y. m(X, Y) -> Y :- X < Y.").len(), 2);
    assert_eq!(
        saturated("even(double(X)) :- nat(X). double(0) -> 0. nat(0).")[3..],
        ["even(0) :- nat(0)."]
    );
}

#[test]
fn a_rule_is_not_replaced_by_one_with_more_conditions() {
    let arena = Bump::new();
    let text = "q(X, Y) ~> q(Z, W) :- X * W = Z * Y. q(X, 1) -> X.";
    let mut completion = Completion::new(&program(&arena, text), &Options::default());
    assert_eq!(completion.advance(40, &Budget::default()), Ok(Progress::Unfinished));
    assert_eq!(printed(&completion)[1], "q(X, Y) ~> q(Z, U) :- X * U = Z * Y.");
}

#[test]
fn choices_are_neither_equated_nor_copied() {
    let text = "coin ~> 0. coin ~> 1. twice(X) -> p(X, X). both -> twice(coin).";
    assert_eq!(saturated(text).join(" "), text);
    let (progress, rules) = complete_with("f(X) ~> a. f(X) ~> b. f(c) -> d.", None, "");
    assert_eq!((progress, rules.len()), (Progress::Stalled(Obstacle::NoEquation), 3));
}

#[test]
fn a_program_beyond_the_ordering_stays_as_written() {
    let text =
        "count(N) -> count(N + 1) :- N < 9. fact(N) -> if N = 0 then 1 else N * fact(N - 1).";
    assert_eq!(saturated(text).join(" "), text);
    assert_eq!(saturated(":- lazy(ones/0). ones -> [1|ones]."), ["ones -> [1|ones]."]);
    assert_eq!(saturated("f(X) => X. f(a) -> a."), ["f(X) => X.", "f(a) -> a."]);
}

#[test]
fn it_is_not_saturated_where_an_inference_is_missing() {
    for (text, obstacle) in [
        ("a -> 0. a -> 1.", Obstacle::NoRuleForm),
        ("f(X + 1) -> X.", Obstacle::BuiltInOverlap),
        (
            "f(X) -> c :- X = a. f(b) -> d. g(X, k(X)) -> a. g(e, Y) -> b.",
            Obstacle::ConstructorDefined,
        ),
    ] {
        let (progress, rules) = complete_with(text, None, "");
        assert!(
            matches!(progress, Progress::Stalled(found) if found == obstacle),
            "{text} {progress:?} {rules:?}"
        );
    }
    assert_eq!(complete_with("a -> 0. a -> 1.", None, "").1, ["a -> 0.", "a -> 1."]);
}

#[test]
fn a_stop_at_any_point_loses_nothing() {
    let arena = Bump::new();
    let mut completion = Completion::new(&program(&arena, GROUP), &Options::default());
    let mut stops = 0;
    // The limit strikes within a task as well as between two.
    for limit in (0..).step_by(64) {
        match completion.advance(1, &Budget::new(limit)) {
            Ok(Progress::Unfinished) => {}
            Ok(_) => break,
            Err(stop) => stops += usize::from(stop == Stop::Memory),
        }
        assert!(printed(&completion).len() >= 3);
    }
    assert!(stops > 100);
    assert_eq!(printed(&completion), saturated(GROUP));
}

#[test]
fn a_diverging_system_stops_at_its_limit_with_what_it_has() {
    let arena = Bump::new();
    let mut completion =
        Completion::new(&program(&arena, "f(g(f(X))) -> g(f(X))."), &Options::default());
    assert_eq!(completion.advance(50, &Budget::default()), Ok(Progress::Unfinished));
    assert_eq!(completion.advance(usize::MAX, &Budget::new(200_000)), Err(Stop::Memory));
    assert_eq!(printed(&completion)[1], "f(g(g(f(X)))) -> g(g(f(X))).");
}
