//! Proving that a recursion ends, by the size-change principle of Lee, Jones and Ben-Amram: on each
//! way round a cycle of calls, some argument is replaced by a part of itself.

use super::{Expression, Local, Operation, Script, Variable};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// The proof is given up after this many compositions of calls.
const MOST_STEPS: usize = 100_000;

/// A call, or a chain of them.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Change {
    caller: usize,
    callee: usize,
    /// For an argument: the caller's parameter that it is part of, and whether a proper part.
    sources: BTreeMap<usize, (usize, bool)>,
}

impl Change {
    fn then(&self, next: &Self) -> Self {
        let through = |(&argument, &(middle, shrinks)): (&usize, &(usize, bool))| {
            let &(parameter, has_shrunk) = self.sources.get(&middle)?;
            Some((argument, (parameter, shrinks || has_shrunk)))
        };
        let sources = next.sources.iter().filter_map(through).collect();
        Self { caller: self.caller, callee: next.callee, sources }
    }

    fn may_repeat_for_ever(&self) -> bool {
        self.caller == self.callee
            && self.then(self) == *self
            && !self.sources.iter().any(|(&argument, &source)| source == (argument, true))
    }
}

fn direct_calls(script: &Script<'_>, caller: usize, group: &BTreeSet<usize>) -> Vec<Change> {
    let function = &script.functions[caller];
    let parameters = (0..function.arity).map(|it| (function.body.locals.start + it, (it, false)));
    let mut sources: FxHashMap<Local, (usize, bool)> = parameters.collect();
    let mut changes = Vec::new();
    for part in function.body.expression.parts() {
        let source = |expression| match expression {
            Expression::Variable(Variable::Local(local)) => sources.get(&local).copied(),
            _ => None,
        };
        match part {
            Expression::Match(choice) => {
                let Some((parameter, _)) = source(Expression::Variable(choice.subject)) else {
                    continue;
                };
                for case in choice.cases {
                    let count = script.constructors[case.constructor].fields.len();
                    sources.extend((0..count).map(|it| (case.fields + it, (parameter, true))));
                }
            }
            Expression::Apply(Operation::Call(callee), arguments) if group.contains(&callee) => {
                let known = |(index, &argument)| Some((index, source(argument)?));
                let sources = arguments.iter().enumerate().filter_map(known).collect();
                changes.push(Change { caller, callee, sources });
            }
            _ => {}
        }
    }
    changes
}

/// Whether the calls among these functions end, in whichever branches they stand.
pub fn is_structural(script: &Script<'_>, group: &BTreeSet<usize>) -> bool {
    let direct: Vec<_> = group.iter().flat_map(|&it| direct_calls(script, it, group)).collect();
    let (mut pending, mut seen, mut steps) = (direct.clone(), FxHashSet::default(), 0);
    while let Some(chain) = pending.pop() {
        if chain.may_repeat_for_ever() || steps > MOST_STEPS {
            return false;
        }
        if seen.insert(chain.clone()) {
            steps += direct.len();
            let following = direct.iter().filter(|next| next.caller == chain.callee);
            pending.extend(following.map(|next| chain.then(next)));
        }
    }
    true
}
