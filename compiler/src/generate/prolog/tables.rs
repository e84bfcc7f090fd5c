//! A tabled predicate, as three plain ones:
//!
//! ```prolog
//! p(A, B) :- '$tabled'('$fill p'(A, B, _)).
//! '$fill p'(A, B, Template) :- '$rules p'(A, B), '$table_answer'(Template).
//! '$rules p'(A, B) :- ...
//! ```
//!
//! With modes, the table is for the other arguments, and its answers have a list of the moded values:
//!
//! ```prolog
//! p(A, B) :- '$tabled'('$fill p'(A, _), [B]).
//! '$fill p'(A, Template) :- '$rules p'(A, New),
//!     ( '$table_best'(Template, [Old]) -> join(Old, New, Best) ; Best = New ),
//!     '$table_update'(Template, [Best]).
//! ```

use super::super::CompileError;
use super::super::narrow::Emitted;
use crate::rules::{Head, Origin, Rule, RuleKind, Signature, Symbol, TableMode, Term};
use bumpalo::Bump;

struct Terms<'a, 's> {
    arena: &'a Bump,
    signature: &'s mut Signature,
}

impl<'a> Terms<'a, '_> {
    fn over(&self, symbol: Symbol, arguments: &[Term<'a>]) -> Term<'a> {
        Term::new(self.arena, Head::Symbol(symbol), arguments)
    }

    fn call(&mut self, name: &str, arguments: &[Term<'a>]) -> Emitted<Term<'a>> {
        let symbol = self.signature.intern(name, arguments.len());
        Ok(self.over(symbol.map_err(|_| CompileError::TooLarge(Origin::default()))?, arguments))
    }

    fn variable(&self, number: usize) -> Term<'a> {
        Term::new(self.arena, Head::Variable(number as u32), &[])
    }

    fn list(&self, items: impl DoubleEndedIterator<Item = Term<'a>>) -> Term<'a> {
        items
            .rfold(self.over(Symbol::NIL, &[]), |rest, item| self.over(Symbol::CONS, &[item, rest]))
    }

    fn all(&mut self, goals: &[Term<'a>]) -> Emitted<Term<'a>> {
        goals.iter().try_rfold(Term::TRUE, |rest, &goal| self.call(",", &[goal, rest]))
    }

    fn if_else(&mut self, test: Term<'a>, [then, otherwise]: [Term<'a>; 2]) -> Emitted<Term<'a>> {
        let first = self.call("->", &[test, then])?;
        self.call(";", &[first, otherwise])
    }

    /// The goal that gives the value to keep.
    fn join(&mut self, mode: TableMode, [old, new, best]: [Term<'a>; 3]) -> Emitted<Term<'a>> {
        let either = [self.call("=", &[best, old])?, self.call("=", &[best, new])?];
        let keeps_old = match mode {
            TableMode::Index | TableMode::First => return Ok(either[0]),
            TableMode::Last => return Ok(either[1]),
            TableMode::Lattice(join) => return Ok(self.over(join, &[old, new, best])),
            TableMode::Sum => {
                let sum = self.call("+", &[old, new])?;
                return self.call("is", &[best, sum]);
            }
            TableMode::Min => self.call("@<", &[old, new])?,
            TableMode::Max => self.call("@>", &[old, new])?,
            TableMode::Order(order) => self.over(order, &[old, new]),
        };
        self.if_else(keeps_old, either)
    }

    /// The two clauses that stand in front of a predicate's own, and the head that those get.
    fn clauses(
        &mut self,
        symbol: Symbol,
        modes: &[TableMode],
    ) -> Emitted<([Rule<'a>; 2], Term<'a>)> {
        let (name, arity) = (self.signature.name(symbol).to_owned(), modes.len());
        let arguments: Vec<Term<'a>> = (0..arity).map(|index| self.variable(index)).collect();
        let (keys, moded): (Vec<usize>, Vec<usize>) =
            (0..arity).partition(|&index| modes[index] == TableMode::Index);
        let template = self.variable(3 * arity);
        let keys: Vec<Term<'a>> = keys.iter().map(|&it| arguments[it]).chain([template]).collect();
        let fill = self.call(&format!("$fill {name}/{arity}"), &keys)?;
        let rules = self.call(&format!("$rules {name}"), &arguments)?;
        let [new, old, best] = [0, arity, 2 * arity]
            .map(|first| self.list(moded.iter().map(|index| self.variable(first + index))));
        let (entry, goals) = if moded.is_empty() {
            (self.call("$tabled", &[fill])?, vec![rules, self.call("$table_answer", &[template])?])
        } else {
            let mut joins = Vec::new();
            for &index in &moded {
                let values = [arity + index, index, 2 * arity + index].map(|it| self.variable(it));
                joins.push(self.join(modes[index], values)?);
            }
            let known = self.call("$table_best", &[template, old])?;
            let branches = [self.all(&joins)?, self.call("=", &[best, new])?];
            let update = self.call("$table_update", &[template, best])?;
            (
                self.call("$tabled", &[fill, new])?,
                vec![rules, self.if_else(known, branches)?, update],
            )
        };
        let variables = &*self.arena.alloc_slice_fill_copy(3 * arity + 1, "_");
        let (kind, origin) = (RuleKind::Prolog, Origin::default());
        let rule = |left, right| Rule { kind, left, right, conditions: &[], variables, origin };
        Ok(([rule(self.over(symbol, &arguments), entry), rule(fill, self.all(&goals)?)], rules))
    }
}

/// The program's clauses in their order, those of tabled predicates renamed; and the clauses to add.
pub(super) fn expand<'a>(
    arena: &'a Bump,
    signature: &mut Signature,
    rules: &[Rule<'a>],
) -> Emitted<[Vec<Rule<'a>>; 2]> {
    let (mut heads, mut added) = (vec![None; signature.symbol_count()], Vec::new());
    let mut terms = Terms { arena, signature };
    for symbol in terms.signature.symbols() {
        if let Some(modes) = terms.signature.table(symbol).map(<[_]>::to_vec) {
            let (clauses, own) = terms.clauses(symbol, &modes)?;
            added.extend(clauses);
            heads[symbol.index()] = own.symbol();
            if rules.iter().all(|rule| rule.left.symbol() != Some(symbol)) {
                added.push(Rule { left: own, right: terms.call("fail", &[])?, ..clauses[0] });
            }
        }
    }
    let renamed =
        rules.iter().map(|rule| match rule.left.symbol().and_then(|it| heads[it.index()]) {
            Some(head) => {
                Rule { left: terms.over(head, &rule.left.arguments().collect::<Vec<_>>()), ..*rule }
            }
            None => *rule,
        });
    Ok([renamed.collect(), added])
}
