//! What is wrong or not supported is refused by name, at its place.

use strait::{Error, Loader};

#[test]
fn each_fault_has_its_place_and_cause() {
    for (text, column, message) in [
        ("(declare-const r Real)", 18, "the sort `Real` is not supported"),
        ("(declare-const a (Array Int Int))", 19, "the sort `Array` is not"),
        ("(declare-const b (_ BitVec 8))", 18, "the sort `BitVec` is not"),
        ("(assert (< x 1.5))", 14, "reals (`1.5`) are not"),
        ("(assert (= (str.len x) 1))", 13, "strings (`str.len`) are not"),
        ("(declare-const f (=> Int Int))", 19, "higher-order functions are not"),
        ("(assert (@ x x))", 10, "higher-order functions (`@`)"),
        ("(assert (forall ((n Int)) (> n x)))", 10, "the quantifier `forall`"),
        ("(prove (forall ((m Int)) (exists ((n Int)) (> n m))))", 27, "the quantifier `exists`"),
        ("(minimize x)", 2, "the command `minimize` is not"),
        ("(assert (+ x 1))", 10, "expected a term of sort `Bool`, found one of sort `Int`"),
        ("(assert (= l (cons true nil)))", 20, "expected a term of sort `Int`"),
        ("(assert (= nil nil))", 16, "cannot be told"),
        ("(assert (= (len l l) 1))", 13, "`len` takes 1 argument, but has 2"),
        ("(assert (= (lem l) 1))", 13, "`lem` is not declared"),
        ("(define-fun f ((n Int)) Int (f n))", 30, "`f` is not declared"),
        ("(declare-const x Bool)", 16, "`x` is already declared"),
        ("(assert (match l ((nil true))))", 16, "no case for `cons`"),
        ("(assert (match l (((cons h nil) true) (m false))))", 28, "expected a variable"),
        ("(assert (let ((a 1) (a 2)) true))", 22, "`a` is bound twice"),
        ("(declare-datatype S ((more (rest S))))", 19, "`S` has no values"),
        (
            "(declare-datatype N (par (a) ((z) (s (p (N (List a))))))) (declare-const n (N Int))",
            76,
            "grow",
        ),
        ("(pop 1)", 1, "has no `push`"),
        ("(assert true false)", 1, "expected `(assert formula)`"),
        ("(assert (< x 1)", 1, "is not closed"),
        ("(check-sat))", 12, "closes nothing"),
        ("(echo \"open)", 7, "is not closed"),
    ] {
        let script = format!("{}\n{text}", super::LISTS);
        let Err(Error::Invalid(faults)) = Loader::default().load_bytes("a.smt2", script.as_bytes())
        else {
            panic!("{text} is accepted")
        };
        assert!(faults[0].message().contains(message), "{text}: {}", faults[0]);
        assert_eq!((faults[0].line(), faults[0].column()), (Some(6), Some(column)), "{text}");
    }
}
