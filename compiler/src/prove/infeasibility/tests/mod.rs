mod random;

use super::*;
use crate::prove::symbolic::TermBuf;
use crate::read::{ReadOptions, read_bytes};
use crate::rules::{self, Head, Query};

/// An ARI problem whose rules start on line 2. The names `x`, `y` and `z` are variables.
fn ari(kind: &str, rules: &[&str], goal: &str) -> String {
    let symbols = "a 0,b 0,c 0,0 0,yes 0,no 0,f 1,g 1,s 1,h 2,le 2".split(',');
    let symbols: String = symbols.map(|symbol| format!("(fun {symbol})")).collect();
    let rules: String = rules.iter().map(|rule| format!("(rule {rule})\n")).collect();
    format!("(format CTRS {kind} :problem infeasibility) {symbols}\n{rules}(infeasible? {goal})")
}

fn with_question<T>(name: &str, text: &str, work: impl FnOnce(&Question) -> T) -> T {
    let (arena, options, budget) = (Bump::new(), ReadOptions::default(), Budget::default());
    let rules = read_bytes(&arena, name, text.as_bytes(), None, &options, &budget).unwrap().rules;
    let Query { question, variables: variable_names, .. } = rules.queries[0];
    let (rules::Question::Infeasible(conditions) | rules::Question::Solve(conditions)) = question
    else {
        panic!("the query has no conditions")
    };
    work(&Question { rules: &rules, conditions, variable_names })
}

fn answer_within(name: &str, text: &str, budget: &Budget) -> String {
    with_question(name, text, |q| {
        decide(q.rules, q.conditions, q.variable_names, budget).to_string()
    })
}

fn answer(kind: &str, rules: &[&str], goal: &str) -> String {
    answer_within("test.ari", &ari(kind, rules, goal), &Budget::default())
}

#[track_caller]
fn check(kind: &str, rules: &[&str], goal: &str, start: &str) {
    let answer = answer(kind, rules, goal);
    assert!(answer.starts_with(start), "{answer}");
}

const CHOICE: &[&str] = &["c a", "c b"];
const COMPARISON: &[&str] = &["(le 0 x) yes", "(le (s x) 0) no", "(le (s x) (s y)) (le x y)"];

#[test]
fn variables_stand_for_reducible_terms_whose_copies_part() {
    check("oriented", CHOICE, "(= x a) (= x b)", "NO\nx = c\n");
    check("oriented", &["c a", "c b", "(f x) (h x x)"], "(= (f c) (h a b))", "NO");
    check("oriented", &["a c", "b c"], "(= x a) (= x b)", "YES");
}

#[test]
fn a_rule_that_the_goal_does_not_mention_can_supply_a_value() {
    check("oriented", &["(h x y) x", "(h x y) y"], "(= x a) (= x b)", "NO\nx = (h ");
    check("oriented", &["(f x) (g x)", "(g x) a", "(f x) b"], "(= x a) (= x b)", "NO\nx = (f ");
}

#[test]
fn the_three_kinds_of_condition_differ() {
    for (rules, verdicts) in [
        (&["a b"][..], ["NO", "NO", "NO"]),
        (&["a c", "b c"], ["YES", "NO", "NO"]),
        (CHOICE, ["YES", "YES", "NO"]),
        (&["a c"], ["YES", "YES", "YES"]),
    ] {
        for (kind, verdict) in ["oriented", "join", "semi-equational"].into_iter().zip(verdicts) {
            check(kind, rules, "(= a b)", verdict);
            check(kind, &[rules, &["(f x) yes (= x b)"]].concat(), "(= (f a) yes)", verdict);
        }
    }
}

#[test]
fn rules_may_bring_new_variables_or_start_from_one() {
    check("oriented", &["a (h x x)"], "(= a (h b b))", "NO");
    check("oriented", &["a (h x x)"], "(= a (h b c))", "YES");
    check("oriented", &["x (f x)"], "(= (g a) (f (g (f a))))", "NO");
    check("oriented", &["x (f x)"], "(= (f a) a)", "YES");
}

#[test]
fn each_method_proves_something() {
    check("oriented", &["(f (s x)) (f x)"], "(= (f x) a)", "YES\nAn exhaustive search");
    check("oriented", &["a a (= a b)", "a b (= a b)"], "(= a b)", "YES\nAn exhaustive search");
    let growing = ["(f x) (f (s (s x)))", "(f (s (s x))) (f x)"];
    check("oriented", &growing, "(= (f 0) (f (s 0)))", "YES\nThe conditions hold nowhere");
    let proves = |rules, goal, wanted: fn(&Method) -> bool| {
        with_question("test.ari", &ari("oriented", rules, goal), |question| {
            let (arena, budget) = (Bump::new(), Budget::default());
            let mut methods = question.portfolio(&arena).into_iter().filter(|m| wanted(&m.0));
            methods.any(|(mut method, problem)| {
                let verdict =
                    question.attempt(&mut method, &problem, &Effort::new(&budget, 500_000));
                matches!(verdict, Ok(Verdict::Infeasible(_)))
            })
        })
    };
    let saturation = |method: &Method| matches!(method, Method::Saturation { .. });
    assert!(proves(COMPARISON, "(= (le x y) yes) (= (le x y) no)", saturation));
    assert!(proves(COMPARISON, "(= (le (s x) x) yes)", saturation));
    assert!(!proves(COMPARISON, "(= (le x y) yes) (= (le y x) no)", saturation));
    let linear = |method: &Method| matches!(method, Method::Linear(_));
    assert!(proves(&["(s x) x"], "(= x (s x))", linear));
    assert!(proves(&["(s x) x", "(s a) (g (s b))"], "(= (h x a) (h (g x) a))", linear));
    assert!(!proves(&["(s x) x"], "(= (s x) x)", linear));
}

#[test]
fn a_witness_shows_each_step_and_condition() {
    let expected = "NO\nx = a\n\
        (1) (g (f a))\n    -> (g c)    [rule at line 3, at position 1, given (2)]\n\
        (2) a\n    -> b    [rule at line 2, at the root]";
    let rules = ["a b", "(f a) c (= a b)"];
    assert_eq!(answer("oriented", &rules, "(= (g (f x)) (g c))"), expected);
}

#[test]
fn replay_rejects_a_damaged_witness() {
    let text = ari("oriented", &["a b", "(f x) c (= x b)"], "(= (h (f a) x) (h c b))");
    with_question("test.ari", &text, |&Question { rules, conditions, .. }| {
        let (arena, budget) = (Bump::new(), Budget::default());
        let (problem, effort) =
            (Problem::new(&arena, rules, conditions), Effort::new(&budget, FIRST_TURN));
        let Ok(Outcome::Solved(events)) = search::search(&problem, Scope::Values, &arena, &effort)
        else {
            panic!("no solution")
        };
        let witness = Witness::build(rules, conditions, &problem, &events, &effort).unwrap();
        assert!(replay::replays(&witness, rules, conditions));
        let damages: [fn(&mut Witness); 8] = [
            |witness| witness.values[0] = TermBuf::leaf(Head::Integer(0)),
            |witness| witness.derivations.truncate(1),
            |witness| witness.derivations[1][0].steps.clear(),
            |witness| witness.derivations[0][0].steps[0].rule = 0,
            |witness| witness.derivations[0][0].steps[0].position = vec![1],
            |witness| witness.derivations[0][0].steps[0].backward = true,
            |witness| witness.derivations[0][0].steps[0].conditions = 0,
            |witness| witness.derivations[0][0].steps[0].values.clear(),
        ];
        for (index, damage) in damages.into_iter().enumerate() {
            let mut damaged = witness.clone();
            damage(&mut damaged);
            assert!(!replay::replays(&damaged, rules, conditions), "damage {index}");
        }
    });
}

#[test]
fn the_model_check_rejects_a_damaged_model() {
    with_question("test.ari", &ari("oriented", &["a b"], "(= (f b) (f a))"), |question| {
        let (arena, budget) = (Bump::new(), Budget::default());
        let problem = Problem::new(&arena, question.rules, question.conditions);
        let model = model_finder::find_model(&problem, 2, &Effort::new(&budget, FIRST_TURN));
        let model = model.unwrap().unwrap();
        assert!(model.refutes(&problem, &budget));
        let head = |name, arity| Head::Symbol(question.rules.signature.find(name, arity).unwrap());
        let mut damaged = [model.clone(), model.clone(), model];
        damaged[0].at_least[1][0] = false;
        damaged[1].tables.insert(head("f", 1), vec![0, 0]);
        damaged[2].tables.insert(head("f", 1), vec![1, 0]);
        assert!(damaged.iter().all(|model| !model.refutes(&problem, &budget)));
    });
}

#[test]
fn what_is_not_plain_rewriting_is_named() {
    for (name, text, cause) in [
        ("test.eq", "f(X) -> X + 1. ?- f(1) ->* 2.", "the built-in function `+`"),
        ("test.eq", "f(X) -> a :- X \\= b. ?- f(c) ->* a.", "the condition `\\=`"),
        ("test.eq", "f(X) -> a. ?- f(c) == a.", "the condition `==`"),
        ("test.eq", ":- ac(p/2). ?- p(a, b) ->* p(b, a).", "the commutative symbol `p`"),
    ] {
        let expected = format!("MAYBE\n{cause} is outside plain rewriting");
        assert_eq!(answer_within(name, text, &Budget::default()), expected);
    }
    let owned = answer_within("test.eq", "0 + X -> X. ?- 0 + 1 ->* 2.", &Budget::default());
    assert!(owned.starts_with("YES"), "{owned}");
}

#[test]
fn the_budget_stops_the_work() {
    let text = ari("oriented", CHOICE, "(= x a) (= x b)");
    let stopped = Budget::default();
    stopped.stop(Stop::Interrupted);
    assert_eq!(answer_within("test.ari", &text, &stopped), "MAYBE\ninterrupted");
    let answer = answer_within("test.ari", &text, &Budget::new(0));
    assert_eq!(answer, "MAYBE\nthe memory limit was reached");
}

#[test]
fn deep_terms_need_no_deep_stack() {
    let deep = |depth| format!("{}0{}", "(s ".repeat(depth), ")".repeat(depth));
    let work = move || {
        check("oriented", &["(f x) a"], &format!("(= (f {}) a)", deep(9_000)), "NO");
        check("oriented", &["(f x) a"], &format!("(= (f {}) b)", deep(50_000)), "YES");
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}
