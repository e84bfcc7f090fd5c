//! Choosing an ordering under which as many rules as possible decrease as written.
//!
//! The search is greedy. Each guess is made total and then checked, so a poor guess costs
//! orientations and never soundness.

use super::{Comparison, Order, PathOrder, Precedence};
use crate::prove::rewriting::{clause::Clause, roles::Roles};
use crate::prove::symbolic::{Algebra, Effort, Found};
use crate::rules::{Symbol, Term, Theory};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use strait_vm::Stop;

const EFFORT_PER_RULE: usize = 200_000;
/// How many guesses are made. In each, the rules that the last one failed on constrain it first.
const ROUNDS: usize = 4;

/// An ordering, and whether each rule decreases under it.
pub struct Inferred {
    pub order: Order,
    pub decreasing: Vec<bool>,
}

impl Inferred {
    fn failures(&self) -> usize {
        self.decreasing.iter().filter(|decreases| !**decreases).count()
    }
}

/// Without a `kind`, takes LPO unless KBO does better. `given` runs from the highest symbol down.
pub fn infer(
    algebra: Algebra<'_>,
    roles: &Roles,
    rules: &[&Clause],
    kind: Option<PathOrder>,
    given: &[Symbol],
) -> Result<Inferred, Stop> {
    let inverses = rules.iter().filter_map(|rule| inverse(rule.left.term())).collect();
    let search = Search { algebra, roles, rules, given, inverses };
    let first = search.best(kind.unwrap_or(PathOrder::Lpo))?;
    if kind.is_some() || first.failures() == 0 {
        return Ok(first);
    }
    let second = search.best(PathOrder::Kbo)?;
    Ok(if second.failures() < first.failures() { second } else { first })
}

struct Search<'s> {
    algebra: Algebra<'s>,
    roles: &'s Roles,
    rules: &'s [&'s Clause],
    given: &'s [Symbol],
    /// Each inverse, with the operation under which it cancels.
    inverses: BTreeMap<Symbol, Symbol>,
}

impl Search<'_> {
    fn best(&self, kind: PathOrder) -> Result<Inferred, Stop> {
        let leading = leading_arguments(self.algebra, self.rules);
        let template = Order { kind, ranks: Vec::new(), leading, weightless: None };
        let mut graph = self.required();
        if self.given.is_empty() {
            // Most programs need only this: a function lies above what it calls.
            for rule in self.rules {
                let Some(head) = rule.left.term().symbol() else { continue };
                graph.below[head.index()].extend(rule.terms().skip(1).flat_map(Term::symbols));
            }
        }
        let mut best = self.judge(&template, graph)?;
        let mut turns: Vec<usize> = (0..self.rules.len()).collect();
        for _ in 0..ROUNDS {
            if best.failures() == 0 || self.algebra.effort.is_spent() {
                break;
            }
            let mut graph = self.required();
            for &index in &turns {
                let mut comparison = Comparison::new(self.algebra, &template, &mut graph);
                self.algebra
                    .effort
                    .attempt(EFFORT_PER_RULE, || comparison.decreases(self.rules[index]))?;
            }
            let guess = self.judge(&template, graph)?;
            turns.sort_by_key(|&index| guess.decreasing[index]);
            if guess.failures() < best.failures() {
                best = guess;
            }
        }
        Ok(best)
    }

    /// The given precedence, and built-in functions above the truth values that they return.
    fn required(&self) -> Graph<'_> {
        let signature = self.algebra.signature;
        let below = vec![Vec::new(); signature.symbol_count()];
        let mut graph = Graph { effort: self.algebra.effort, below, trail: Vec::new() };
        self.given.windows(2).for_each(|pair| graph.below[pair[0].index()].push(pair[1]));
        if !self.given.contains(&Symbol::TRUE) && !self.given.contains(&Symbol::FALSE) {
            for symbol in signature.symbols().filter(|symbol| symbol.has_built_in()) {
                graph.below[symbol.index()].extend([Symbol::TRUE, Symbol::FALSE]);
            }
        }
        graph
    }

    fn judge(&self, template: &Order, mut graph: Graph<'_>) -> Result<Inferred, Stop> {
        for (&inverse, &operation) in &self.inverses {
            self.algebra.effort.attempt(EFFORT_PER_RULE, || graph.put_above(inverse, operation))?;
        }
        let ascending = graph.ascending(&self.preferred(template.kind));
        let order =
            Order { leading: template.leading.clone(), ..Order::new(template.kind, &ascending) };
        let plain = self.verify(order)?;
        let top = ascending.last().copied().filter(|&top| self.algebra.signature.arity(top) == 1);
        if template.kind == PathOrder::Lpo || top.is_none() {
            return Ok(plain);
        }
        // Only a weightless inverse can be pushed inwards, as in `inv(X * Y) -> inv(Y) * inv(X)`.
        let light = self.verify(Order { weightless: top, ..plain.order.clone() })?;
        Ok(if light.failures() <= plain.failures() { light } else { plain })
    }

    fn verify(&self, order: Order) -> Result<Inferred, Stop> {
        let decreases = |rule: &&Clause| {
            let test = || order.decreases(self.algebra, rule);
            Ok(self.algebra.effort.attempt(EFFORT_PER_RULE, test)? == Some(true))
        };
        let decreasing = self.rules.iter().map(decreases).collect::<Result<_, Stop>>()?;
        Ok(Inferred { order, decreasing })
    }

    /// The precedence where no rule decides it. From the bottom: truth values, built-ins,
    /// constructors, functions, unary functions; within each, by arity and then as written.
    ///
    /// An inverse should pass through its own operation and no other, so LPO wants it just above
    /// that one. KBO wants it on top, where it may weigh nothing.
    fn preferred(&self, kind: PathOrder) -> Vec<Symbol> {
        let signature = self.algebra.signature;
        let mut symbols: Vec<_> = signature.symbols().collect();
        symbols.sort_by_cached_key(|&symbol| {
            let (arity, is_inverse) =
                (signature.arity(symbol), self.inverses.contains_key(&symbol));
            let tier = match self.roles.is_defined(symbol) {
                _ if is_inverse && kind == PathOrder::Kbo => 5,
                _ if is_inverse => 2,
                true if arity == 1 => 4,
                true => 3,
                false if symbol == Symbol::TRUE || symbol == Symbol::FALSE => 0,
                false if symbol.has_built_in() => 1,
                false => 2,
            };
            (tier, arity)
        });
        symbols
    }
}

/// The `i` and `f` of a cancellation law, whose left side is `f(i(X), X)` or `f(X, i(X))`.
fn inverse(left: Term<'_>) -> Option<(Symbol, Symbol)> {
    let mut arguments = left.arguments();
    let (first, second) = (arguments.next()?, arguments.next()?);
    let cancels = |(outer, inner): &(Term<'_>, Term<'_>)| {
        inner.variable().is_some() && outer.size() == 2 && outer.subterm(1) == *inner
    };
    [(first, second), (second, first)].into_iter().find(cancels)?.0.symbol().zip(left.symbol())
}

/// For each function, the first argument that no recursive call grows and some call shrinks.
fn leading_arguments(algebra: Algebra<'_>, rules: &[&Clause]) -> FxHashMap<Symbol, usize> {
    // For each argument: whether it ever shrinks, and whether it ever does anything else but stay.
    let mut trends = FxHashMap::<Symbol, Vec<(bool, bool)>>::default();
    for rule in rules.iter().filter(|rule| rule.is_workable()) {
        let left = rule.left.term();
        let Some(head) = left.symbol().filter(|_| algebra.theory(left.head()) == Theory::Free)
        else {
            continue;
        };
        // Inner calls are left out: they need not shrink when a rule only regroups its operands.
        let calls =
            rule.terms().skip(1).filter_map(|t| t.subterms().find(|s| s.head() == left.head()));
        for call in calls {
            let arity = algebra.signature.arity(head);
            let trend = trends.entry(head).or_insert_with(|| vec![(false, false); arity]);
            for (trend, (old, new)) in trend.iter_mut().zip(left.arguments().zip(call.arguments()))
            {
                let within = old.subterms().any(|subterm| subterm == new);
                *trend = (trend.0 || within && old != new, trend.1 || !within);
            }
        }
    }
    let leading = |trend: Vec<_>| trend.iter().position(|&trend| trend == (true, false));
    trends.into_iter().filter_map(|(head, trend)| Some((head, leading(trend)?))).collect()
}

/// A precedence under construction.
struct Graph<'g> {
    effort: &'g Effort<'g>,
    below: Vec<Vec<Symbol>>,
    trail: Vec<Symbol>,
}

impl Graph<'_> {
    /// All symbols as `preferred` has them, but each after those below it. Cycles break anywhere.
    fn ascending(&self, preferred: &[Symbol]) -> Vec<Symbol> {
        let mut places = vec![0; preferred.len()];
        preferred.iter().enumerate().for_each(|(place, symbol)| places[symbol.index()] = place);
        let (mut ascending, mut entered) = (Vec::new(), vec![false; preferred.len()]);
        let mut pending: Vec<_> = preferred.iter().rev().map(|&symbol| (symbol, false)).collect();
        while let Some((symbol, is_ready)) = pending.pop() {
            if is_ready {
                ascending.push(symbol);
            } else if !std::mem::replace(&mut entered[symbol.index()], true) {
                pending.push((symbol, true));
                let start = pending.len();
                pending.extend(self.below[symbol.index()].iter().map(|&lower| (lower, false)));
                pending[start..].sort_by_key(|(lower, _)| std::cmp::Reverse(places[lower.index()]));
            }
        }
        ascending
    }
}

impl Precedence for Graph<'_> {
    fn is_above(&mut self, upper: Symbol, lower: Symbol) -> Found {
        let (mut pending, mut seen) = (vec![upper], FxHashSet::default());
        while let Some(symbol) = pending.pop() {
            let below = &self.below[symbol.index()];
            self.effort.spend(2 + 2 * below.len())?;
            if below.contains(&lower) {
                return Ok(true);
            }
            pending.extend(below.iter().filter(|&&next| seen.insert(next)));
        }
        Ok(false)
    }

    fn put_above(&mut self, upper: Symbol, lower: Symbol) -> Found {
        if self.is_above(lower, upper)? {
            return Ok(false);
        }
        if !self.below[upper.index()].contains(&lower) {
            self.below[upper.index()].push(lower);
            self.trail.push(upper);
        }
        Ok(true)
    }

    fn mark(&self) -> Option<usize> {
        Some(self.trail.len())
    }

    fn undo(&mut self, mark: usize) {
        for upper in self.trail.drain(mark..) {
            self.below[upper.index()].pop();
        }
    }
}
