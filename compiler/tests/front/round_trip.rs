//! Printing and then reading a random term gives that term, in every syntax.

use crate::read;
use bumpalo::Bump;
use fastrand::Rng;
use num_bigint::BigInt;
use strait_compiler::export::{Target, export};
use strait_compiler::print::term_to_string;
use strait_compiler::read::read_term;
use strait_compiler::rules::{Condition, Fixity, Head, Origin, Relation, Rule, RuleKind, RuleSet};
use strait_compiler::rules::{Signature, Symbol, Syntax, Term};
use strait_vm::Budget;

const VARIABLES: &[&str] = &["X", "Y1", "_Z"];
const OPERATOR_NAMES: &[&str] = &["++", "#", "op", "neg", "!", "-", "=", "@"];
const ODD_NAMES: &[&str] = &[
    "f", "Big", "", " ", "it's", "\\", "\n\t\0", ".", "/*", "%", "[]", "{}", "[|]", ",", "|", ";",
    "if", "then", "else", "mod", ":-", "?-", "->", "~>", "\\+", "^", "7", "_", "é", "e\u{301}",
    "a\u{a0}b", "→", "dynamic",
];

fn random_signature(random: &mut Rng, syntax: Syntax) -> Signature {
    let mut signature = Signature::new(syntax);
    let names = match syntax {
        Syntax::Eq | Syntax::Smt | Syntax::Prolog => [OPERATOR_NAMES, ODD_NAMES].concat(),
        Syntax::Rec => vec!["f", "Big", "0", "x'", "O\"1", "a-b", "é", "if", "EVAL"],
        Syntax::Ari => {
            vec!["f", "0", "+", "=", "->*", "a b", "a,b", "(", ";", ":", ".", "a.", "", "é", "'"]
        }
        Syntax::Trs => vec!["f", "0", "+", "=", "==", "<=>", ";", "|", ".", "a.", "é", "'", "\\"],
    };
    for _ in 0..12 {
        signature.intern(names[random.usize(..names.len())], random.usize(..4)).unwrap();
    }
    if matches!(syntax, Syntax::Eq | Syntax::Prolog) {
        for name in OPERATOR_NAMES {
            let (mut operators, fixity) =
                (signature.operators.clone(), Fixity::ALL[random.usize(..7)]);
            operators.declare(
                name,
                [0, 200, 500, 700, 900, 999, 1000, 1100, 1200][random.usize(..9)],
                fixity,
            );
            if random.bool()
                && !(operators.infix.contains_key(*name) && operators.postfix.contains_key(*name))
            {
                signature.operators = operators;
                signature.intern(name, fixity.name().len() - 1).unwrap();
            }
        }
    }
    signature
}

fn random_term<'a>(
    arena: &'a Bump,
    random: &mut Rng,
    signature: &mut Signature,
    depth: usize,
) -> Term<'a> {
    let has_built_ins = matches!(signature.syntax(), Syntax::Eq | Syntax::Prolog);
    let first = if has_built_ins && random.bool() { 0 } else { Symbol::FIXED.len() };
    let nameable: Vec<_> = signature.symbols().skip(first).filter(|it| !it.is_internal()).collect();
    let symbol = nameable[random.usize(..nameable.len())];
    let head = match random.usize(..10) {
        0 if has_built_ins => {
            signature.integer(BigInt::from(random.i32(-2..3)) << [0, 31, 70][random.usize(..3)])
        }
        1.. if depth > 0 || signature.arity(symbol) == 0 => Head::Symbol(symbol),
        _ => Head::Variable(random.u32(..3)),
    };
    let arity = if head == Head::Symbol(symbol) { signature.arity(symbol) } else { 0 };
    let arguments: Vec<_> =
        (0..arity).map(|_| random_term(arena, random, signature, depth - 1)).collect();
    Term::new(arena, head, &arguments)
}

/// A term's nodes by name, which two signatures agree on.
fn spelled(signature: &Signature, term: Term, variables: &[&str]) -> Vec<String> {
    let node = |subterm: Term| match subterm.head() {
        Head::Variable(number) => variables[number as usize].to_owned(),
        Head::Symbol(symbol) => format!("{:?}/{}", signature.name(symbol), signature.arity(symbol)),
        Head::Integer(value) => value.to_string(),
        Head::Big(number) => signature.bigs()[number as usize].to_string(),
    };
    term.subterms().map(node).collect()
}

#[test]
fn terms_read_back() {
    let mut random = Rng::with_seed(1);
    let syntaxes = [
        Syntax::Eq,
        Syntax::Eq,
        Syntax::Prolog,
        Syntax::Prolog,
        Syntax::Rec,
        Syntax::Ari,
        Syntax::Trs,
    ];
    for &syntax in syntaxes.iter().cycle().take(350) {
        let (arena, mut signature) = (Bump::new(), random_signature(&mut random, syntax));
        for _ in 0..10 {
            let term = random_term(&arena, &mut random, &mut signature, 4);
            let text = term_to_string(&signature, term, VARIABLES);
            let query = read_term(&arena, &mut signature, &text, &Budget::default())
                .unwrap_or_else(|error| {
                    panic!("{error}\n{syntax:?}: {text}\n{:?}", signature.operators)
                });
            let back = spelled(&signature, query.terms().next().unwrap(), query.variables);
            assert_eq!(
                back,
                spelled(&signature, term, VARIABLES),
                "{text}\n{:?}",
                signature.operators
            );
        }
    }
}

#[test]
fn exported_rules_read_back() {
    let mut random = Rng::with_seed(3);
    for _ in 0..700 {
        let (arena, mut set) = (Bump::new(), RuleSet::new(Syntax::Eq));
        set.signature = random_signature(&mut random, Syntax::Eq);
        let (kind, _) = RuleKind::ARROWS[random.usize(..3)];
        let (relation, _) = Relation::WRITTEN[random.usize(..4)];
        let [left, right, first, second] =
            [0, 1, 0, 1].map(|may_be_true| match random.usize(..3) < may_be_true {
                true => Term::TRUE,
                false => random_term(&arena, &mut random, &mut set.signature, 2),
            });
        if left
            .symbol()
            .is_none_or(|symbol| [",", ":-", "?-"].contains(&set.signature.name(symbol)))
        {
            continue;
        }
        let conditions = &[Condition { relation, left: first, right: second }];
        set.rules.push(Rule {
            kind,
            left,
            right,
            conditions,
            variables: VARIABLES,
            origin: Origin::default(),
        });
        let text = export(&set, Target::Eq).unwrap();
        let back = read(&arena, "eq", &text);
        let parts = |set: &RuleSet| {
            let rule = set.rules[0];
            let terms: Vec<_> =
                rule.terms().map(|term| spelled(&set.signature, term, rule.variables)).collect();
            (rule.kind, rule.conditions[0].relation, terms, set.signature.operators.clone())
        };
        assert_eq!(parts(&back), parts(&set), "{text}");
    }
}
