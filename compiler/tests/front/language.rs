//! `.eq` and Prolog text.

use crate::{assert_refused, errors, read, reprint};
use bumpalo::Bump;
use strait_compiler::print::term_to_string;
use strait_compiler::read::{read_goal, read_term};
use strait_compiler::rules::{Head, Operators, Question, Relation, RuleKind, Symbol, Term, Theory};
use strait_vm::Budget;

/// A term as printed with operators, and its structure as printed without.
fn parsed(extension: &str, text: &str) -> (String, String) {
    let arena = Bump::new();
    let mut signature = read(&arena, extension, "").signature;
    let query = read_term(&arena, &mut signature, text, &Budget::default()).unwrap();
    let term = query.terms().next().unwrap();
    let printed = term_to_string(&signature, term, query.variables);
    signature.operators = Operators::default();
    (printed, term_to_string(&signature, term, query.variables))
}

#[test]
fn operators_group_by_priority_and_print_with_the_fewest_brackets() {
    for (text, printed, structure) in [
        ("1-2-3", "1 - 2 - 3", "-(-(1, 2), 3)"),
        ("1-(2-3)", "1 - (2 - 3)", "-(1, -(2, 3))"),
        ("((a*b))+c mod d.", "a * b + c mod d", "+(*(a, b), mod(c, d))"),
        ("a & b & X=Y", "a & b & X = Y", "&(a, &(b, =(X, Y)))"),
        ("-7 / 2", "-7 / 2", "/(-7, 2)"),
        ("- 7", "-(7)", "-(7)"),
        ("a -7", "a - 7", "-(a, 7)"),
        ("- - a * b", "- -a * b", "*(-(-(a)), b)"),
        ("- (a + b)", "-(a + b)", "-(+(a, b))"),
        ("f(+, (a, b), [-])", "f(+, (a, b), [-])", "f(+, ','(a, b), [-])"),
        ("[1,2|[3|T]]", "[1, 2, 3|T]", "[1, 2, 3|T]"),
        ("'it''s\\n'('A', 'b')", "'it\\'s\\n'('A', b)", "'it\\'s\\n'('A', b)"),
        ("größe(Ärger, 数)", "größe(Ärger, 数)", "größe(Ärger, 数)"),
        ("[0xff, -0b11, 0'a, 1_000]", "[255, -3, 97, 1000]", "[255, -3, 97, 1000]"),
        ("if(a, b, c & d)", "if a then b else c & d", "if a then b else &(c, d)"),
        (
            "X = if a then b else c + 1 & d",
            "X = (if a then b else c + 1) & d",
            "&(=(X, if a then b else +(c, 1)), d)",
        ),
    ] {
        assert_eq!(parsed("eq", text), (printed.into(), structure.into()));
    }
}

#[test]
fn prolog_has_its_own_operators() {
    let (printed, structure) = parsed("pl", "a:-b,c->d;\\+e,X is 2**3,f(g;h),if(1,2,3)");
    assert_eq!(printed, "a :- b, c -> d ; \\+e, X is 2 ** 3, f((g ; h)), if(1, 2, 3)");
    assert!(structure.starts_with(":-(a, ;(->(','(b, c), d), ','(\\+(e), "), "{structure}");
}

#[test]
fn clauses_become_rules_and_conditions() {
    let arena = Bump::new();
    let text = "a -> b. a => b.\n  a ~> b. p(X, _, _) :- X = 1, X == 2, (X \\= 3, X ->* 4), a & b.";
    let set = read(&arena, "eq", text);
    let kinds: Vec<_> = set.rules.iter().map(|rule| rule.kind).collect();
    assert_eq!(kinds, [RuleKind::Rewrite, RuleKind::Lemma, RuleKind::Choice, RuleKind::Choice]);
    assert_eq!((set.rules[2].origin.line, set.rules[2].origin.column), (2, 3));
    let horn = set.rules[3];
    assert_eq!((horn.right, horn.variables), (Term::TRUE, &["X", "_", "_"][..]));
    let relations: Vec<_> = horn.conditions.iter().map(|condition| condition.relation).collect();
    use Relation::{Differs, Joins, JoinsStrictly, Reaches};
    assert_eq!(relations, [Joins, JoinsStrictly, Differs, Reaches, Joins]);
    let last = horn.conditions[4];
    assert_eq!((last.left.symbol(), last.right), (Some(Symbol::AND), Term::TRUE));
    assert!(set.signature.named("->").is_empty(), "the syntax of clauses leaves no symbols");
}

#[test]
fn directives_declare_properties_and_queries() {
    let arena = Bump::new();
    let text = ":- lazy(f/1). :- memo([f/1, g/0]). :- ac(+/2). :- comm(h/2).
                :- op(500, xfy, [++]). :- eval(a ++ b ++ -2147483648). ?- f(X).";
    let set = read(&arena, "eq", text);
    let (signature, find) =
        (&set.signature, |name, arity| set.signature.find(name, arity).unwrap());
    assert!(signature.is_lazy(find("f", 1)) && !signature.is_lazy(find("g", 0)));
    assert!(signature.is_memo(find("f", 1)) && signature.is_memo(find("g", 0)));
    assert_eq!(signature.theory(Symbol::ADD), Theory::AssociativeCommutative);
    assert_eq!(signature.theory(find("h", 2)), Theory::Commutative);
    let Question::Eval(term) = set.queries[0].question else { panic!("not an evaluation") };
    assert_eq!(term.subterm(2).symbol(), Some(find("++", 2)));
    assert_eq!(term.subterm(4).head(), Head::Integer(i32::MIN));
    assert!(matches!(set.queries[1].question, Question::Solve([_])));
}

#[test]
fn an_error_shows_its_place_and_what_was_expected() {
    let report = errors("eq", "a -> b.\né(X) -> g(X 1).")[0].render(false);
    let expected = "error: expected `,` or `)`, found `1`
  --> test.eq:2:13
  |
2 | é(X) -> g(X 1).
  |             ^ expected `,` or `)`
";
    assert_eq!(report, expected);
    assert!(errors("eq", "(")[0].render(true).contains('\u{1b}'));
}

#[test]
fn reading_goes_on_at_the_next_clause() {
    let found = errors("eq", "a b.\nfine.\nf('x) -> 1.\nX -> 1.\n¬.\ng(.\nh");
    let lines: Vec<_> = found.iter().map(|error| error.line().unwrap()).collect();
    assert_eq!(lines, [1, 3, 4, 5, 6, 7]);
    let many = errors("eq", "X. ".repeat(1000));
    assert_eq!((many.len(), many[20].message()), (21, "too many errors"));
}

#[test]
fn a_long_line_is_shown_in_a_window() {
    let error = &errors("eq", format!("f({}b c{}).", "é, ".repeat(5000), ", é".repeat(5000)))[0];
    let line = error.source_line().unwrap();
    assert_eq!(error.column(), Some(15005));
    assert!(
        line.len() < 200
            && line.starts_with("...")
            && line.ends_with("...")
            && line.contains("b c")
    );
}

#[test]
fn mistakes_are_named() {
    assert_refused(
        "eq",
        &[
            ("1 -> 2.", "cannot be an integer"),
            ("f(1.5).", "floats"),
            ("f(\"a\").", "strings"),
            ("F(a).", "a variable cannot have arguments"),
            ("f (a).", "no space"),
            ("a :- X=-1.", "need a space"),
            ("a :- 1 <= 2.", "`=<`"),
            ("a :- a = b = c.", "needs brackets"),
            ("a -> if b then c.", "expected `else`"),
            ("a. /* b", "no `*/`"),
            ("f('\\q').", "unknown escape"),
            (":- ac(f/3).", "two arguments"),
            (":- lazy(f).", "`f/2`"),
            (":- op(1201, xfx, a).", "0 to 1200"),
            (":- op(700, xfx, ->).", "part of the syntax"),
            (":- op(100, xf, +).", "both an infix and a postfix"),
            (":- include(library(sets)).", "no library `sets`"),
            (":- index(f/1).", "unknown directive `index/1`"),
            ("a → b.", "U+2192"),
            ("a -> ‘b’.", "typographic quote"),
        ],
    );
}

#[test]
fn prolog_bodies_stay_whole() {
    let text = ":- discontiguous p/1.\n:- op(700, xfx, ===).\np(a===b).\np(X):-q,!.\n\
                :- initialization(p(Y)).\n?- p(_),q.";
    assert_eq!(reprint("pl", text), "p(a === b).\np(X) :- q, !.\np(Y)\np(_), q");
    let arena = Bump::new();
    let fact = read(&arena, "PL", text).rules[0];
    assert_eq!((fact.kind, fact.right), (RuleKind::Prolog, Term::TRUE));
}

#[test]
fn what_prolog_cannot_mean_is_refused() {
    assert_refused(
        "pl",
        &[
            ("p :- 3.", "expected a goal"),
            ("s --> [a|_].", "proper list"),
            ("s --> a, 1.", "nonterminal"),
            ("[a] --> b.", "nonterminal"),
            (":- dynamic p.", "a name and an arity"),
            (":- use_module(other).", "modules"),
            (":- if(true).", "no `:- endif`"),
            (":- else.", "no `:- if`"),
            (":- if(p). :- endif.", "cannot be decided"),
        ],
    );
    let arena = Bump::new();
    let mut signature = read(&arena, "pl", "p.").signature;
    let error = read_goal(&arena, &mut signature, "p, q(1.5)", &Budget::default()).unwrap_err();
    assert_eq!(error.to_string(), "<goal>:1:6: floats are not supported: numbers are integers");
}
