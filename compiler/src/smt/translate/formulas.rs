//! The connectives.
//!
//! A search decides `and` and `or` from the left, so that its cases do not overlap. Meanwhile the
//! right side simplifies too, and prunes a branch as soon as it decides the whole. Only where the
//! left side guards a recursion must the right wait, in an `if`.

use super::{Draft, Result, Translator};
use crate::rules::{Head, RuleKind, Symbol};
use crate::smt::{Expression, Operation};

impl<'t, 's> Translator<'t, '_, 's> {
    fn may_not_end(&self, expression: Expression<'s>) -> bool {
        expression.callees().any(|callee| self.calls.group_of(callee).doubtful.is_some())
    }

    /// Whether the right side of a connective may be evaluated only where the left leaves it open.
    fn guards(&self, left: Expression<'s>, right: Expression<'s>) -> bool {
        let recurses = self
            .function
            .filter(|&it| !self.calls.group_of(it).ends)
            .is_some_and(|it| right.callees().any(|callee| self.calls.call_each_other(it, callee)));
        recurses || left.is_small() && left.callees().next().is_none() && self.may_not_end(right)
    }

    /// None unless this is a connective, or an `ite` that amounts to one.
    pub(super) fn formula(
        &mut self,
        operation: Operation,
        operands: &[Expression<'s>],
    ) -> Result<Option<Draft<'t>>> {
        // The value that decides it, and whether the left side is negated.
        let (decisive, negates, left, right) = match (operation, operands) {
            (Operation::Not, &[inner]) => return self.negated(inner).map(Some),
            (Operation::And | Operation::Or, &[left, right]) => {
                (operation == Operation::Or, false, left, right)
            }
            (Operation::If, &[test, Expression::Bool(truth), rest]) => (truth, !truth, test, rest),
            (Operation::If, &[test, rest, Expression::Bool(truth)]) => (truth, truth, test, rest),
            _ => return Ok(None),
        };
        let waits = if operation == Operation::If {
            self.may_not_end(right)
        } else {
            self.guards(left, right)
        };
        let left = if negates { self.negated(left)? } else { self.draft(left)? };
        let (right, decided) = (self.draft(right)?, Draft::truth(decisive));
        Ok(Some(match (waits, decisive) {
            (true, true) => self.node(Symbol::IF, &[left, decided, right]),
            (true, false) => self.node(Symbol::IF, &[left, right, decided]),
            (false, _) => {
                let connective = self.connective(decisive)?;
                self.node(connective, &[left, right])
            }
        }))
    }

    fn negated(&mut self, formula: Expression<'s>) -> Result<Draft<'t>> {
        Ok(match self.draft(formula)? {
            Draft::Node(Head::Symbol(Symbol::NOT), &[inner]) => inner,
            formula => self.node(Symbol::NOT, &[formula]),
        })
    }

    fn connective(&mut self, decisive: bool) -> Result<Symbol> {
        if let Some(symbol) = self.connectives[usize::from(decisive)] {
            return Ok(symbol);
        }
        let symbol = self.fresh_symbol(if decisive { "or" } else { "and" }, 2)?;
        self.connectives[usize::from(decisive)] = Some(symbol);
        let other = self.fresh_variable();
        let [decided, neutral] = [decisive, !decisive].map(Draft::truth);
        self.equation(symbol, &[decided, other], decided)?;
        self.equation(symbol, &[neutral, other], other)?;
        self.rule(RuleKind::Lemma, [self.node(symbol, &[other, decided]), decided], &[], None)?;
        Ok(symbol)
    }
}
