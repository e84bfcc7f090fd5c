use super::sample::{Random, with_algebra};
use super::*;
use crate::rules::{Head, Symbol, Term};

const FREE: &str = "g(f(a, b)).";
const THEORIES: &str = ":- ac(f/2). :- comm(p/2). g(f(a, p(a, b))).";
const SUMS: &str = ":- ac(f/2). f(a, b).";

fn instance(algebra: Algebra<'_>, term: Term<'_>, values: &[TermBuf]) -> TermBuf {
    let value = |variable: u32| values.get(variable as usize).map(TermBuf::term);
    algebra.canonical(substitute(term, value).term()).unwrap()
}

fn match_all(algebra: Algebra<'_>, patterns: &[TermBuf], subjects: &[TermBuf]) -> bool {
    let [patterns, subjects] =
        [patterns, subjects].map(|l| l.iter().map(TermBuf::term).collect::<Vec<_>>());
    let mut verify = |bindings: &mut Bindings| {
        for (pattern, subject) in patterns.iter().zip(&subjects) {
            assert_eq!(algebra.instance(*pattern, bindings)?.term(), *subject);
        }
        Ok(true)
    };
    algebra.match_each(&patterns, &subjects, &mut Bindings::default(), &mut verify).unwrap()
}

/// The values of the first three variables under each unifier, which is checked to be one.
fn unifiers(algebra: Algebra<'_>, left: Term<'_>, right: Term<'_>) -> Vec<[TermBuf; 3]> {
    let mut found = Vec::new();
    let mut visit = |unifier: &Unifier<'_>| {
        assert_eq!(algebra.resolve(left, unifier), algebra.resolve(right, unifier));
        let value =
            |variable| algebra.resolve(TermBuf::leaf(Head::Variable(variable)).term(), unifier);
        found.push([value(0)?, value(1)?, value(2)?]);
        Ok(())
    };
    algebra.unifiers((left, right), 3, &mut visit).unwrap();
    found
}

#[test]
fn sums_have_the_known_numbers_of_unifiers() {
    let problems = ":- ac(f/2). :- comm(p/2).
        f(X, Y) -> f(a, f(b, c)).  f(X, X) -> f(f(a, b), f(b, a)).  f(X, Y) -> f(U, V).
        f(X, f(Y, Z)) -> f(U, V).  f(X, f(X, X)) -> f(U, f(V, W)).  p(X, Y) -> p(a, b).
        f(X, a) -> X.";
    with_algebra(problems, |algebra, program| {
        let counts =
            program.rules.iter().map(|rule| unifiers(algebra, rule.left, rule.right).len());
        assert_eq!(counts.collect::<Vec<_>>(), [6, 1, 7, 25, 981, 2, 0]);
    });
}

#[test]
fn every_small_ground_solution_is_an_instance_of_a_unifier() {
    for text in [FREE, THEORIES, SUMS] {
        with_algebra(text, |algebra, _| {
            let (mut random, mut solutions) = (Random(1), 0);
            for _ in 0..200 {
                let [left, right] = [(); 2].map(|()| random.term(algebra.signature, 2, 3));
                let unifiers = unifiers(algebra, left.term(), right.term());
                for _ in 0..40 {
                    let values = [(); 3].map(|()| {
                        let depth = random.below(2);
                        instance(algebra, random.term(algebra.signature, depth, 0).term(), &[])
                    });
                    if instance(algebra, left.term(), &values)
                        == instance(algebra, right.term(), &values)
                    {
                        solutions += 1;
                        assert!(
                            unifiers.iter().any(|unifier| match_all(algebra, unifier, &values))
                        );
                    }
                }
            }
            assert!(solutions > 100, "{solutions}");
        });
    }
}

#[test]
fn a_pattern_matches_its_instances() {
    for text in [FREE, THEORIES, SUMS] {
        with_algebra(text, |algebra, _| {
            let mut random = Random(2);
            for _ in 0..300 {
                let pattern = instance(algebra, random.term(algebra.signature, 3, 3).term(), &[]);
                let values = [(); 3].map(|()| random.term(algebra.signature, 1, 2));
                let subject = instance(algebra, pattern.term(), &values);
                assert!(match_all(algebra, &[pattern], &[subject]));
            }
        });
    }
}

#[test]
fn the_index_misses_nothing_and_the_two_matchers_agree() {
    for text in [FREE, THEORIES] {
        with_algebra(text, |algebra, _| {
            let (mut random, mut index) = (Random(3), Index::default());
            let mut term = || instance(algebra, random.term(algebra.signature, 2, 2).term(), &[]);
            let terms: Vec<_> = (0..60).map(|_| term()).collect();
            terms
                .iter()
                .enumerate()
                .for_each(|(number, term)| index.insert(algebra, term.term(), number));
            let mut excluded = 0;
            for query in &terms {
                let patterns = index.patterns_for(algebra, query.term()).unwrap();
                let unifiable = index.unifiable(algebra, query.term()).unwrap();
                for (number, stored) in terms.iter().enumerate() {
                    let matches = algebra.applies(stored.term(), query.term()).unwrap();
                    assert!(!matches || patterns.contains(&number));
                    assert!(
                        text != FREE
                            || matches == Matcher::default().matches(stored.term(), query.term())
                    );
                    if !unifiable.contains(&number) {
                        excluded += 1;
                        assert!(
                            unifiers(algebra, shift(stored.term(), 3).term(), query.term())
                                .is_empty()
                        );
                    }
                }
            }
            assert!(excluded > 1000, "{excluded}");
        });
    }
}

#[test]
fn shared_values_are_unified_once_and_not_expanded() {
    let variable = |number| TermBuf::leaf(Head::Variable(number));
    let double = |number| TermBuf::new(Head::Symbol(Symbol::CONS), [variable(number).term(); 2]);
    let bindings: Vec<_> = (2..200).map(|number| (variable(number), double(number - 2))).collect();
    let mut unifier = Unifier::default();
    assert!(bindings.iter().all(|(variable, value)| unifier.unify(variable.term(), value.term())));
    assert!(unifier.unify(bindings[196].0.term(), bindings[197].0.term()));
    assert!(!unifier.unify(bindings[0].0.term(), bindings[197].0.term()));
    assert_eq!(unifier.apply(bindings[197].0.term(), 1000), None);
}

#[test]
fn deep_terms_need_no_stack() {
    let tower = |leaf| {
        let mut writer = TermWriter::default();
        (0..200_000).for_each(|_| writer.head(Head::Symbol(Symbol::NOT), 1));
        writer.head(leaf, 0);
        writer.finish()
    };
    let (open, ground) = (tower(Head::Variable(7)), tower(Head::Symbol(Symbol::TRUE)));
    let mut unifier = Unifier::default();
    assert!(unifier.unify(open.term(), ground.term()));
    assert_eq!(unifier.apply(open.term(), usize::MAX).as_ref(), Some(&ground));
    assert_eq!(replace(open.term(), 200_000, Term::TRUE), ground);
    assert_eq!(Renaming::default().apply(open.term()), tower(Head::Variable(0)));
}
