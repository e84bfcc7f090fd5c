//! Completion of random equations, judged by finite models and by a naive rewriter.

use super::printed;
use crate::print::term_to_string;
use crate::prove::check::check;
use crate::prove::completion::{Completion, Options, PathOrder, Progress};
use crate::prove::symbolic::sample::{Random, program};
use crate::prove::symbolic::{Matcher, TermBuf, replace};
use crate::rules::{Head, Rule, RuleKind, Signature, Term};
use bumpalo::Bump;
use strait_vm::Budget;

const SYMBOLS: &str = ":- eval(g(f(a, b))).";

/// Values are 0 to 2. Each table is indexed by a symbol's arguments, read as digits.
struct Model(Vec<[usize; 9]>);

impl Model {
    fn value(&self, term: Term<'_>, assignment: usize) -> usize {
        match term.head() {
            Head::Variable(number) => assignment / 3usize.saturating_pow(number) % 3,
            _ => {
                let index =
                    term.arguments().fold(0, |index, a| 3 * index + self.value(a, assignment));
                self.0[term.symbol().unwrap().index()][index]
            }
        }
    }

    fn satisfies(&self, left: Term<'_>, right: Term<'_>) -> bool {
        (0..81).all(|assignment| self.value(left, assignment) == self.value(right, assignment))
    }
}

/// Three equations that hold in a random model, in which `f` is AC if the header says so.
fn theory(signature: &Signature, header: &str, random: &mut Random) -> (Model, String) {
    let mut model = Model(signature.symbols().map(|_| [(); 9].map(|()| random.below(3))).collect());
    if header != SYMBOLS {
        let operation: fn(usize, usize) -> usize =
            [|a, b| (a + b) % 3, |a, b| a * b % 3, usize::max][random.below(3)];
        model.0[signature.find("f", 2).unwrap().index()] =
            std::array::from_fn(|i| operation(i / 3, i % 3));
    }
    let equations = std::iter::repeat_with(|| [3, 1].map(|depth| random.term(signature, depth, 2)))
        .filter(|[left, right]| {
            left.size() > 1 && left.size() < 7 && model.satisfies(left.term(), right.term())
        })
        .map(|sides| sides.map(|side| term_to_string(signature, side.term(), &["X", "Y"])))
        .take(3);
    let text = equations
        .fold(header.to_string(), |text, [left, right]| format!("{text} {left} -> {right}."));
    (model, text)
}

/// Rewrites at random places until nothing applies.
fn normal_form(rules: &[Rule<'_>], term: Term<'_>, random: &mut Random) -> TermBuf {
    let mut current = TermBuf::from(term);
    loop {
        let mut next = Vec::new();
        for (position, subterm) in current.term().subterms().enumerate() {
            for rule in rules {
                let mut matcher = Matcher::default();
                if matcher.matches(rule.left, subterm) {
                    next.push(replace(current.term(), position, matcher.apply(rule.right).term()));
                }
            }
        }
        if next.is_empty() {
            return current;
        }
        current = next.swap_remove(random.below(next.len()));
    }
}

#[test]
fn derived_rules_hold_and_saturated_systems_decide_their_theory() {
    let (mut random, budget, mut convergent) = (Random(6), Budget::default(), 0);
    for round in 0..60 {
        let arena = Bump::new();
        let header = format!("{SYMBOLS}{}", ["", "", " :- ac(f/2)."][round % 3]);
        let (model, text) = theory(&program(&arena, &header).signature, &header, &mut random);
        let original = program(&arena, &text);
        let ordering = Some([PathOrder::Lpo, PathOrder::Kbo][round % 2]);
        let mut completion =
            Completion::new(&original, &Options { ordering, ..Options::default() });
        let progress = completion.advance(60, &budget).unwrap();
        let extended = program(&arena, &format!("{header} {}", printed(&completion).join(" ")));
        let rules = &extended.rules;
        assert!(rules.iter().all(|rule| model.satisfies(rule.left, rule.right)), "{text}");
        if progress != Progress::Saturated
            || rules.iter().any(|rule| rule.kind != RuleKind::Rewrite)
        {
            continue;
        }
        assert_eq!(check(&extended, &budget).diagnostics, [], "{text}");
        if header == SYMBOLS {
            convergent += 1;
            let samples = [(); 10].map(|()| random.term(&original.signature, 4, 2));
            let sides = original.rules.iter().map(|rule| [rule.left, rule.right]);
            for pair in sides.chain(samples.iter().map(|sample| [sample.term(); 2])) {
                let [left, right] = pair.map(|side| normal_form(rules, side, &mut random));
                assert_eq!(left, right, "{text}");
            }
        }
    }
    assert!(convergent > 15, "{convergent}");
}
