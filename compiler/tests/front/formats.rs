//! REC, ARI and TRS text.

use crate::{NATURALS_REC, assert_refused, errors, listing, read, reprint, try_read};
use bumpalo::Bump;
use strait_compiler::print::query_to_string;
use strait_compiler::read::read_goal;
use strait_compiler::rules::{Question, Relation, Symbol, Theory};
use strait_vm::Budget;

fn goal(extension: &str, program: &str, text: &str) -> String {
    let arena = Bump::new();
    let mut signature = read(&arena, extension, program).signature;
    match read_goal(&arena, &mut signature, text, &Budget::default()) {
        Ok(query) => format!("{} {:?}", query_to_string(&signature, &query), query.variables),
        Err(error) => error.to_string(),
    }
}

#[test]
fn both_rec_dialects_mean_the_same() {
    let rest = |comment, equal, differ| {
        let rule =
            format!("plus(x, x) -> z if x {equal} z and-if s(x) {differ} z {comment} remark");
        reprint("rec", format!("{NATURALS_REC}{rule}\nEVAL s(z) z END-SPEC"))
    };
    let expected = "plus(z, x) -> x\nplus(s(x), y') -> s(plus(x, y'))\n\
                    plus(x, x) -> z if x = z and-if s(x) <> z\ns(z)\nz";
    assert_eq!([rest('#', "=", "<>"), rest('%', "-><-", "->/<-")], [expected; 2]);
}

#[test]
fn rec_symbols_are_numbered_as_declared_and_have_no_built_in_meaning() {
    let arena = Bump::new();
    let signature = read(&arena, "rec", NATURALS_REC).signature;
    let own = signature.symbols().skip(Symbol::FIXED.len());
    assert_eq!(
        own.map(|symbol| signature.name(symbol)).collect::<Vec<_>>(),
        ["z", "s", "true", "plus"]
    );
}

#[test]
fn a_meta_block_is_skipped_with_a_warning() {
    let (arena, text) =
        (Bump::new(), format!("{NATURALS_REC}EVAL\nMETA\n print \"(\" {{\nEND-META\nz END-SPEC"));
    let read = try_read(&arena, "rec", text).unwrap();
    assert_eq!((read.rules.queries.len(), read.warnings.len()), (1, 1));
    assert!(read.warnings[0].message().contains("META"));
}

#[test]
fn rec_mistakes_are_named() {
    for (rest, words) in [
        ("plus(true, x) -> x", "expected `Nat`, but `true` has sort `Bool`"),
        ("plus(x, x) -> true", "the left side has sort `Nat`"),
        ("plus(x, x) -> x if x = true", "wrong sort"),
        ("EVAL s(true)", "argument 1 of `s`"),
        ("plus(x) -> x", "takes 2 arguments, but has 1"),
        ("plsu(x, x) -> x", "did you mean `plus`"),
        ("x -> z", "cannot be a variable"),
        ("s(x) → z", "U+2192"),
        ("s(x) ->\nEVAL", "expected a term, found `EVAL`"),
        ("OPNS f : Int -> Nat", "the sort `Int` is not declared"),
        ("OPNS z : -> Bool", "already declared"),
        ("META", "no END-META"),
        ("#include \"nowhere.rec\"", "cannot find `nowhere.rec`"),
    ] {
        assert_refused("rec", &[(&format!("{NATURALS_REC}{rest}"), words)]);
    }
    assert_eq!(errors("rec", format!("{NATURALS_REC}s(x -> z\ns(x) -> z\ns(x) z")).len(), 2);
}

#[test]
fn goals_take_unknown_names_for_variables() {
    let text = "plus(X, n) = s(z), X \\= z, X<>n, n ->* z.";
    assert_eq!(
        goal("rec", NATURALS_REC, text),
        r#"plus(X, n) = s(z), X <> z, X <> n, n ->* z ["X", "n"]"#
    );
    assert_eq!(goal("rec", NATURALS_REC, "f(z) = z"), "<goal>:1:1: `f` is not declared");
    let program = "(fun <= 2) (fun 0 0) (fun s 1)";
    let expected = r#"(<= (s x) 0) ->* y, x = y ["x", "y"]"#;
    assert_eq!(goal("ari", program, "(<= (s x) |0|) ->* y, x = y"), expected);
    assert_eq!(goal("ari", program, "<=(s(x),0)->*y,x=y."), expected);
    assert_eq!(goal("ari", program, "(<= s(x) 0) ->* y, x=y"), expected);
}

#[test]
fn ari_has_odd_names_new_variables_and_theories() {
    let arena = Bump::new();
    let text =
        "; @author\n(meta-info (origin \"x\")) (format ETRS) (fun |0| 0) (fun |a b;| 1) (fun : 2)
                (fun + 2 :theory AC) (fun f#' 2 :theory C) (fun |rule| 0)
                (rule (+ 0 |x y|) (|a b;| z) :cost 0) (rule _ (: _ (|rule|)))";
    let set = read(&arena, "ari", text);
    assert_eq!(listing(&set), "(rule (+ 0 |x y|) (|a b;| z))\n(rule _ (: _ rule))");
    assert_eq!(set.rules[1].variables, ["_"]);
    let theory = |name| set.signature.theory(set.signature.find(name, 2).unwrap());
    assert_eq!([theory("+"), theory("f#'")], [Theory::AssociativeCommutative, Theory::Commutative]);
    assert_ne!(set.signature.find("+", 2), Some(Symbol::ADD));
    let sorted = "(format MSTRS) (sort N) (fun z N) (fun s (-> N N)) (rule (s x) z)";
    assert_eq!(reprint("ari", sorted), "(rule (s x) z)");
    assert_eq!(
        reprint("ari", "(format CSTRS) (fun a 0 :replacement-map ()) (rule a a)"),
        "(rule a a)"
    );
}

#[test]
fn the_kind_of_condition_applies_to_rules_and_questions() {
    let kinds = [
        ("oriented", Relation::Reaches),
        ("join", Relation::Joins),
        ("semi-equational", Relation::Converts),
    ];
    for (kind, relation) in kinds {
        let ari = format!(
            "(format CTRS {kind} :problem infeasibility) (fun a 0) (rule a x (= x a)) (infeasible? (= y a))"
        );
        let trs = format!(
            "(VAR x y) (RULES a -> x | x == a) (CONDITION y == a) (CONDITIONTYPE {})",
            kind.to_uppercase()
        );
        for (extension, text) in [("ari", ari), ("trs", trs)] {
            let arena = Bump::new();
            let set = read(&arena, extension, text);
            assert_eq!(set.rules[0].conditions[0].relation, relation);
            assert!(
                matches!(set.queries[0].question, Question::Infeasible([c]) if c.relation == relation)
            );
        }
    }
}

#[test]
fn trs_sections_come_in_any_order() {
    let arena = Bump::new();
    let text = "(COMMENT a (nested) remark) (RULES +(0(),x)->x  <==>(x, .(x, y)) ->= a b->c)
                (VAR x y) (THEORY (AC +) (EQUATIONS g(x) == x)) (STRATEGY INNERMOST) (COMMENT :-( )";
    let read = try_read(&arena, "trs", text).unwrap();
    let expected = "+(0, x) -> x\n<==>(x, .(x, y)) -> a\nb -> c\ng(x) -> x\nx -> g(x)";
    assert_eq!((listing(&read.rules), read.warnings.len()), (expected.into(), 2));
}

#[test]
fn competition_mistakes_are_named() {
    assert_refused(
        "ari",
        &[
            ("(format LCTRS) (theory Ints)", "`LCTRS` is not supported"),
            ("(fun f 1) (rule (f x x) x)", "takes 1 argument, but has 2"),
            ("(rule (g x) x)", "`g` is not declared"),
            ("(fun a 0) (rule a)", "`(rule left right)`"),
            ("(fun a 0) (rule a a a)", "expected a condition"),
            ("(fun f 1 :theory AC)", "two arguments"),
            ("(fun f 1", "expected `)`"),
            ("(fun |f 1)", "not closed"),
            ("(rule ((f) x) x)", "starts with a name"),
        ],
    );
    assert_refused(
        "trs",
        &[
            ("(VAR x) (RULES x(a) -> a)", "cannot have arguments"),
            ("(RULES a → b)", "U+2192"),
            ("(RULES a -> b", "`)`"),
        ],
    );
}

#[test]
fn a_sorted_signature_leaves_the_other_names_as_variables() {
    let arena = Bump::new();
    let set = read(&arena, "trs", "(RULES pred(s(n)) -> n) (SIG (o -> N) (s N->N) (pred N -> N))");
    assert_eq!(set.rules[0].variables, ["n"]);
    let sorted =
        "(format MSTRS) (fun a 2) (fun f (-> 2 *)) (fun b *) (sort 2) (sort *) (rule (f a) b)";
    assert_eq!(reprint("ari", sorted), "(rule (f a) b)");
}

#[test]
fn a_comment_hides_no_section() {
    for comment in [r#""1) and :-(" (a)"#, r#"5" wide"#, r#"a "stray"#, "\"two (\nlines\""] {
        let text = format!("(COMMENT {comment}) (RULES a -> b) (COMMENT {comment})");
        assert_eq!(reprint("trs", text), "a -> b", "{comment}");
    }
    assert_refused("trs", &[("(COMMENT :-( ) (RULES a -> b)", "not closed before `RULES`")]);
}

#[test]
fn a_sign_needs_no_space_after_it() {
    let text = "(VAR x) (RULES f(x)->+(x,x) g(x)->=(x,x) h(x)->=-(x) k(x)-># | f(x)==*(x,x))";
    let expected = "f(x) -> +(x, x)\ng(x) -> =(x, x)\nh(x) -> -(x)\nk(x) -> # | f(x) == *(x, x)";
    assert_eq!(reprint("trs", text), expected);
}

#[test]
fn what_may_be_misread_gets_one_warning() {
    let rec = |rest| format!("{NATURALS_REC}{rest}");
    for (extension, text, words) in [
        ("rec", rec(""), "without END-SPEC"),
        ("rec", "REC-SPEC Cut".into(), "without END-SPEC"),
        ("rec", rec("s(s(x)) -> x s(z) -> z END-SPEC"), "`s` is declared under CONS"),
        ("rec", rec("EVAL s(x) END-SPEC"), "the variable `x`"),
        ("rec", rec("plus(x, z) -> y' END-SPEC"), "`y'` is not on this rule's left side"),
        ("ari", "(fun f 1) (fun f 2)".into(), "arity 2 here and 1 before"),
        (
            "ari",
            "(fun f 2 :theory C) (fun f 2) (fun g 1) (fun g 1)".into(),
            "differs from an earlier",
        ),
        ("ari", "(format CTRS join) (format CTRS oriented)".into(), "differs from an earlier"),
        ("ari", "(format TRS) (fun f two)".into(), "no declared sort"),
        ("ari", "(fun f 2 :theroy AC)".into(), "`:theroy` is ignored"),
        ("ari", "(fun f 1) (rule (f 0) 0)".into(), "`0` is not declared"),
        ("trs", "(SIG (f 1) (a 0)) (RULES f(a, a) -> a)".into(), "arity 2 here and 1 before"),
        ("trs", "(SIG (f 1)) (RULES f(x) -> x)".into(), "`x` is in neither"),
        ("trs", "(SIG (f 1) (x 0)) (VAR x) (RULES f(x) -> x)".into(), "`x` is in both"),
        ("trs", "(COMMENT :-( ) (RULES a -> b) (COMMENT :-) )".into(), "`RULES` inside this text"),
    ] {
        let warnings = try_read(&Bump::new(), extension, &text).unwrap().warnings;
        assert!(
            matches!(&warnings[..], [only] if only.message().contains(words)),
            "{text}: {warnings:?}"
        );
    }
}
