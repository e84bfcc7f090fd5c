//! SMT-LIB scripts: verdicts, models and refusals.

mod random;
mod refusals;

use strait::internal::{Response, run_script};
use strait::{Engine, Limits, Loader, SolveOptions};

const LISTS: &str = "
    (declare-datatypes ((List 1)) ((par (a) ((nil) (cons (hd a) (tl (List a)))))))
    (declare-datatype Colour ((red) (green) (blue)))
    (define-fun-rec len ((l (List Int))) Int (ite ((_ is nil) l) 0 (+ 1 (len (tl l)))))
    (declare-const x Int) (declare-const y Int) (declare-const l (List Int))";

/// A script's responses on one line, with single spaces.
fn run(text: &str) -> String {
    let program = Loader::default().load_bytes("test.smt2", text.as_bytes());
    let mut engine = Engine::new(&program.unwrap_or_else(|error| panic!("{error}\n{text}")));
    engine.set_limits(Limits::default().steps(100_000));
    let mut responses = Vec::new();
    let mut respond = |response| {
        responses.push(match response {
            Response::Sat => "sat".into(),
            Response::Unsat => "unsat".into(),
            Response::Unknown(_) => "unknown".into(),
            Response::Model(text) | Response::Values(text) | Response::Echo(text) => text,
            Response::Note(_) => return Ok(()),
        });
        Ok(())
    };
    run_script(&mut engine, &SolveOptions::default(), &mut respond).unwrap();
    responses.join(" ").split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn verdicts(prelude: &str, cases: &[(&str, &str)]) {
    for (formula, verdict) in cases {
        assert_eq!(
            run(&format!("{prelude} (assert {formula}) (check-sat)")),
            *verdict,
            "{formula}"
        );
    }
}

#[test]
fn a_model_is_ground_and_has_every_constant() {
    let script =
        "(declare-sort U 0) (declare-datatype Either (par (a b) ((left (l a)) (|a right| (r b)))))
        (declare-const |n 1| Int) (declare-fun free () Bool) (declare-const u U) (declare-const v U)
        (declare-const e (Either Int U)) (declare-fun f (Int Bool) Int)
        (assert (= (* 3 |n 1|) (- 99999999999999999999)))
        (assert (and (distinct u v) (= e (|a right| v)) (= (f 1 true) 5)))
        (check-sat) (get-model) (get-value ((f 1 true) (= u v)))";
    let model = "sat ( (define-fun |n 1| () Int (- 33333333333333333333)) \
        (define-fun free () Bool false) (define-fun u () U U!val!0) (define-fun v () U U!val!1) \
        (define-fun e () (Either Int U) ((as |a right| (Either Int U)) U!val!1)) \
        (define-fun f ((x!0 Int) (x!1 Bool)) Int (ite (and (= x!0 1) (= x!1 true)) 5 0)) ) \
        (((f 1 true) 5) ((= u v) false))";
    assert_eq!(run(script), model);
}

#[test]
fn tip_conjectures_are_refuted_or_proved() {
    let theory = "(declare-datatype list (par (a) ((nil) (cons (head a) (tail (list a))))))
        (define-fun-rec ++ (par (a) (((x (list a)) (y (list a))) (list a)))
          (match x ((nil y) ((cons z xs) (cons z (++ xs y))))))
        (define-funs-rec ((par (a) (even ((x (list a))) Bool)) (par (b) (odd ((x (list b))) Bool)))
          ((match x ((_ true) ((cons y ys) (odd ys)))) (match x ((nil false) ((cons y ys) (even ys))))))";
    let prove =
        |claim| run(&format!("{theory} (prove (par (t) (forall ((xs (list t))) {claim})))"));
    let model = "sat ( (define-fun xs () (list Int) (cons 0 (as nil (list Int)))) )";
    assert_eq!(prove("(= (even xs) (even (++ xs xs)))"), model);
    assert_eq!(prove("(= (++ (_ nil t) xs) xs)"), "unsat");
    assert_eq!(prove("(= (even (++ xs xs)) true)"), "unknown");
}

#[test]
fn finite_sorts_count() {
    let prelude = format!("{LISTS} (declare-datatype Unit ((unit))) (declare-sort U 0)");
    let distinct = |sort, count: usize, wrap: &dyn Fn(String) -> String| {
        let variables: String = (0..count).map(|it| format!("(v{it} {sort})")).collect();
        let terms: Vec<_> = (0..count).map(|it| wrap(format!("v{it}"))).collect();
        run(&format!(
            "{prelude} (assert (exists ({variables}) (distinct {}))) (check-sat)",
            terms.join(" ")
        ))
    };
    for (sort, size) in [("Bool", 2), ("Colour", 3)] {
        for wrap in [&(|it| it) as &dyn Fn(_) -> _, &|it| format!("(cons {it} nil)")] {
            assert_eq!([size, size + 1].map(|it| distinct(sort, it, wrap)), ["sat", "unsat"]);
        }
    }
    assert_eq!(distinct("Unit", 2, &|it| it), "unsat");
    for sort in ["U", "(List Unit)", "(List Int)"] {
        assert_eq!(distinct(sort, 5, &|it| it), "sat", "{sort}");
    }
}

#[test]
fn what_the_standard_leaves_open_is_any_value_but_only_one() {
    verdicts(
        LISTS,
        &[
            ("(and (= l nil) (= (hd l) 5) (= (len (tl l)) 2))", "sat"),
            ("(and (= l nil) (= (hd l) 5) (= (hd (as nil (List Int))) 6))", "unsat"),
            ("(and (= (hd (as nil (List Int))) 5) (hd (as nil (List Bool))))", "sat"),
            ("(and (= (div 7 0) 3) (= (div 8 0) 4) (= (mod 7 0) (- 2)))", "sat"),
            ("(and (= x 7) (= y 0) (= (div x y) 3) (= (div 7 0) 4))", "unsat"),
            ("(< (mod x y) 0)", "sat"),
        ],
    );
}

#[test]
fn division_is_euclidean() {
    let terms =
        "(div 7 2) (div (- 7) 2) (div 7 (- 2)) (div (- 7) (- 2)) (mod (- 7) 2) (mod (- 7) (- 2))";
    let values = "sat (((div 7 2) 3) ((div (- 7) 2) (- 4)) ((div 7 (- 2)) (- 3)) \
        ((div (- 7) (- 2)) 4) ((mod (- 7) 2) 1) ((mod (- 7) (- 2)) 1))";
    assert_eq!(run(&format!("(check-sat) (get-value ({terms}))")), values);
    verdicts(
        LISTS,
        &[("(< (mod x (- 3)) 0)", "unsat"), ("(and ((_ divisible 4) x) (< 4 x 8))", "unsat")],
    );
}

#[test]
fn unsat_does_not_take_termination_for_granted() {
    let prelude = format!(
        "{LISTS} (define-fun-rec same ((n Int)) Int (same n))
        (define-fun-rec count ((n Int)) Int (ite (= n 0) 0 (+ 1 (count (- n 1)))))
        (define-fun-rec small ((n Int)) Bool (or (<= n 0) (and (< n 9) (small (- n 1)))))"
    );
    verdicts(
        &prelude,
        &[
            // Both have models: the definitions say nothing of `same`, and `count` may be the identity.
            ("(= (same 1) 3)", "unknown"),
            ("(= (count x) (- 5))", "unknown"),
            ("(and (<= 0 x 40) (distinct (count x) x))", "unsat"),
            ("(and (small x) (> x 7))", "sat"),
            ("(< (len l) 0)", "unsat"),
        ],
    );
}

#[test]
fn commands_run_in_order_and_in_scopes() {
    let script = r#"(set-info :source |two
        lines|) (set-option :produce-models true) ; a comment )
        (declare-datatypes (T) ((Tree leaf (node (left Tree) (key T) (right Tree)))))
        (define-sort Numbers () (Tree Int)) (declare-const t Numbers) (define-const two Int 2)
        (define-fun top () Int (key t)) (assert (! (is-node t) :named full))
        (push 1) (declare-const y Int) (assert (< top y top)) (check-sat) (get-model) (pop 1)
        (declare-const y Bool) (echo "say ""hi""") (check-sat-assuming ((not full)))
        (assert (= top two)) (check-sat) (get-value (t)) (exit) (check-sat)"#;
    let leaf = "(as leaf (Tree Int))";
    assert_eq!(run(script), format!("unsat say \"hi\" unsat sat ((t (node {leaf} 2 {leaf})))"));
}

#[test]
fn names_of_the_rule_language_are_free() {
    let script = "(declare-datatype T ((if (then Int)) (|[]|) (& (== T) (integer Bool))))
        (define-fun model ((X Int) (x Int)) Int (- X x)) (declare-const |,| T)
        (assert (= |,| (& (if (model 5 3)) true))) (check-sat) (get-model)";
    assert_eq!(run(script), "sat ( (define-fun |,| () T (& (if 2) true)) )");
}

#[test]
fn deep_terms_need_no_host_stack() {
    let (depth, mut script) = (3000, "(declare-const x Int) (assert ".to_owned());
    script += &"(let ((x (+ x 1))) ".repeat(depth);
    script += &format!("(= x 0){}) (check-sat) (get-value (x))", ")".repeat(depth));
    assert_eq!(run(&script), "sat ((x (- 3000)))");
}

#[cfg(unix)]
#[test]
fn the_manual_s_example_runs_by_every_command() {
    let blocks: Vec<_> = include_str!("../../../docs/smt-lib.md").split("```").collect();
    let sandbox = strait_tests::sandbox::Sandbox::with(&[(
        "sort.smt2",
        blocks[1].trim_start_matches("smt2"),
    )]);
    let (command, shown) = blocks[3].trim_start_matches("console\n$ ").split_once('\n').unwrap();
    sandbox.prints(command, 0, shown);
    sandbox.prints("strait compile sort.smt2 && strait run sort.eqb", 0, shown);
    sandbox.prints("strait run - --format smt2 --quiet < sort.smt2", 0, "sat\n");
    sandbox.prints("strait run sort.smt2 --max-steps 3", 0, "unknown\n");
    assert!(
        sandbox
            .run("strait run sort.smt2 --json")
            .out
            .starts_with("{\"verdict\": \"sat\"}\n{\"model\":")
    );
    assert!(sandbox.run("strait profile sort.smt2").out.contains("insert/2"));
    let exported =
        sandbox.run("strait export sort.smt2 --to eq > sort.eq && strait run sort.eq --limit 1");
    assert!(exported.out.contains("Xs = cons("), "{exported:?}");
    assert!(!sandbox.run("strait check sort.smt2").err.contains("warning"));
}
