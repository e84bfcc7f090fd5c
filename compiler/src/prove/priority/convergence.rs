//! Functions that terminate and agree on every overlap, inner ones too, as do all that they use.
//! Their rules are equations, and may rewrite any term in any order.

use crate::analysis::Analysis;
use crate::prove::order::infer;
use crate::prove::rewriting::agreement::agrees;
use crate::prove::rewriting::rewriter::Rewriter;
use crate::prove::rewriting::system::{Status, System};
use crate::prove::symbolic::{Algebra, Effort, Found, Halt};
use crate::rules::{RuleKind, Symbol, Term};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::BTreeSet;
use strait_vm::{Budget, Stop};

const EFFORT: usize = 600_000;
const EFFORT_PER_FUNCTION: usize = 300_000;

pub struct Convergence<'c> {
    analysis: &'c Analysis<'c, 'c>,
    system: &'c System,
    effort: Effort<'c>,
    known: RefCell<FxHashMap<Symbol, bool>>,
}

impl<'c> Convergence<'c> {
    pub fn new(analysis: &'c Analysis<'c, 'c>, system: &'c System, budget: &'c Budget) -> Self {
        Self { analysis, system, effort: Effort::new(budget, EFFORT), known: RefCell::default() }
    }

    pub fn is_proved(&self, function: Symbol) -> Result<bool, Stop> {
        if let Some(&known) = self.known.borrow().get(&function) {
            return Ok(known);
        }
        let proved = self.effort.attempt(EFFORT_PER_FUNCTION, || self.prove(function))?;
        self.known.borrow_mut().insert(function, proved == Some(true));
        Ok(proved == Some(true))
    }

    fn prove(&self, function: Symbol) -> Found {
        let system = self.system;
        let algebra = Algebra { signature: &self.analysis.program.signature, effort: &self.effort };
        let (mut used, mut pending, mut rules) =
            (BTreeSet::from([function]), vec![function], vec![]);
        while let Some(symbol) = pending.pop() {
            if system.roles.is_opaque(symbol) || algebra.signature.is_lazy(symbol) {
                return Ok(false);
            }
            let own = self.analysis.function(symbol).rules.iter();
            for number in own.filter(|p| p.rule.kind.narrows()).filter_map(|p| p.number) {
                let entry = &system.entries[number as usize];
                self.effort.spend(entry.clause.weight())?;
                if entry.kind != RuleKind::Rewrite
                    || entry.status != Status::Trusted
                    || system.roles.holds_built_in(entry.clause.left.term())
                {
                    return Ok(false);
                }
                let symbols = entry.clause.terms().flat_map(Term::symbols);
                pending.extend(symbols.filter(|&symbol| used.insert(symbol)));
                rules.push(number as usize);
            }
        }
        let rewriter = Rewriter::new(algebra, system, RuleKind::Rewrite);
        for &outer in &rules {
            let inners = system.inner_partners(algebra, outer)?.into_iter();
            for inner in inners.filter(|&inner| system.entries[inner].kind.narrows()) {
                system.overlaps(algebra, (outer, inner), &mut |overlap| {
                    agrees(rewriter, &overlap.pair)?.then_some(()).ok_or(Halt::Hopeless)
                })?;
            }
        }
        self.effort.spend(16 * algebra.signature.symbol_count())?;
        let clauses: Vec<_> = rules.iter().map(|&number| &system.entries[number].clause).collect();
        let terminates =
            !infer(algebra, &system.roles, &clauses, None, &[])?.decreasing.contains(&false);
        if terminates {
            self.known.borrow_mut().extend(used.into_iter().map(|symbol| (symbol, true)));
        }
        Ok(terminates)
    }
}
