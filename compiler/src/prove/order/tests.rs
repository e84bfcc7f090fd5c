use super::*;
use crate::prove::symbolic::sample::{Random, own_symbols, with_algebra};
use crate::prove::symbolic::{TermBuf, substitute};

/// A random ordering. Under KBO, a unary symbol on top weighs nothing.
fn order(algebra: Algebra<'_>, kind: PathOrder, random: &mut Random) -> Order {
    let mut symbols = own_symbols(algebra.signature);
    (1..symbols.len()).for_each(|index| symbols.swap(index, random.below(index + 1)));
    let mut ranks = vec![0; algebra.signature.symbol_count()];
    (0..).zip(&symbols).for_each(|(rank, symbol)| ranks[symbol.index()] = rank);
    let weightless = symbols.pop().filter(|&top| algebra.signature.arity(top) == 1);
    Order { kind, ranks, leading: FxHashMap::default(), weightless }
}

#[test]
fn lpo_agrees_with_its_definition() {
    fn naive(ranks: &[u32], s: Term<'_>, t: Term<'_>) -> bool {
        let Some(f) = s.symbol() else { return false };
        let by_heads = |g: Symbol| match s.arguments().zip(t.arguments()).find(|(a, b)| a != b) {
            Some((a, b)) if f == g => naive(ranks, a, b),
            _ => ranks[f.index()] > ranks[g.index()],
        };
        s.arguments().any(|a| a == t || naive(ranks, a, t))
            || t.symbol().is_some_and(by_heads) && t.arguments().all(|b| naive(ranks, s, b))
    }
    with_algebra("g(f(a, h(a, b, b))).", |algebra, _| {
        let mut random = Random(4);
        for _ in 0..2000 {
            let order = order(algebra, PathOrder::Lpo, &mut random);
            let [s, t] = [(); 2].map(|()| random.term(algebra.signature, 3, 2));
            let (s, t) = (s.term(), t.term());
            assert_eq!(order.greater(algebra, s, t), Ok(naive(&order.ranks, s, t)));
        }
    });
}

#[test]
fn both_are_reduction_orderings_modulo_the_theories() {
    let text = ":- ac(f/2). :- ac(m/2). :- comm(p/2). g(f(a, m(a, p(a, b)))).";
    with_algebra(text, |algebra, _| {
        let mut random = Random(5);
        for round in 0..3000 {
            let order = order(algebra, [PathOrder::Lpo, PathOrder::Kbo][round % 2], &mut random);
            let greater =
                |s: &TermBuf, t: &TermBuf| order.greater(algebra, s.term(), t.term()).unwrap();
            let fill = |term: &TermBuf, values: &[&TermBuf]| {
                let value = |variable: u32| values.get(variable as usize).map(|value| value.term());
                algebra.canonical(substitute(term.term(), value).term()).unwrap()
            };
            let [s, t, u, x, y] =
                [2, 2, 2, 1, 1].map(|depth| fill(&random.term(algebra.signature, depth, 2), &[]));
            let (first, second) = (fill(&s, &[&x, &y]), fill(&t, &[&x, &y]));
            if greater(&s, &t) {
                assert!(!greater(&t, &s), "asymmetric");
                assert!(!greater(&t, &u) || greater(&s, &u), "transitive");
                assert!(greater(&first, &second), "stable under substitution");
                let has_hole = u.term().variables().any(|variable| variable == 0);
                assert!(!has_hole || greater(&fill(&u, &[&s]), &fill(&u, &[&t])), "monotonic");
            } else if s != t && s.term().variables().chain(t.term().variables()).next().is_none() {
                assert!(greater(&t, &s), "total on ground terms");
            }
        }
    });
}

#[test]
fn a_precedence_is_read_or_refused_with_its_cause() {
    with_algebra("f(X) -> f(X, g) > a * b.", |algebra, _| {
        let parse = |text| {
            let name = |&s: &Symbol| {
                format!("{}/{}", algebra.signature.name(s), algebra.signature.arity(s))
            };
            Ok(parse_precedence(text, algebra.signature)?
                .iter()
                .map(name)
                .collect::<Vec<_>>()
                .join(" "))
        };
        assert_eq!(parse("f>g > '>' > * > / > 0"), Ok("f/1 f/2 g/0 >/2 */2 //2".into()));
        assert_eq!(parse("f/2 > g > f/1"), Ok("f/2 g/0 f/1".into()));
        assert_eq!(parse("f >"), Err(PrecedenceError::MissingName));
        assert_eq!(parse("f > h"), Err(PrecedenceError::Unknown("h".into())));
        assert_eq!(parse("f > g > f/1"), Err(PrecedenceError::Repeated("f/1".into())));
        assert_eq!(parse("0 > g"), Err(PrecedenceError::BelowInteger("g".into())));
    });
}
