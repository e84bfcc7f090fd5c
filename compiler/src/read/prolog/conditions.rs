//! `:- if(Condition).` and its kin. Nothing runs while a file is read, so only some goals can be asked.

use crate::prolog::is_predefined;
use crate::read::fault::{Fault, Result, Span};
use crate::read::tree::Branch;
use crate::rules::RuleSet;

/// The libraries whose common predicates are built in.
const LIBRARIES: &str = "lists apply apply_macros pairs ordsets assoc aggregate yall between gensym \
    statistics tabling backcomp terms dialect edinburgh quintus system";
const MOST_NODES: usize = 200;

pub fn is_built_in_library(name: Branch) -> bool {
    name.atom().is_some_and(|name| LIBRARIES.split_whitespace().any(|known| known == name))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Taken,
    /// No branch has been taken yet.
    Waiting,
    Passed,
}

/// The `if`s that have not ended, each with its place.
#[derive(Debug, Default)]
pub struct Conditions(Vec<(Stage, Span)>);

impl Conditions {
    pub fn skips(&self) -> bool {
        self.0.last().is_some_and(|open| open.0 != Stage::Taken)
    }

    /// Says whether the directive is one of these.
    pub fn obey(&mut self, program: &RuleSet, directive: Branch) -> Result<bool> {
        let stage =
            |goal| Result::Ok(if holds(program, goal)? { Stage::Taken } else { Stage::Waiting });
        if let Some([goal]) = directive.of("if") {
            let first = if self.skips() { Ok(Stage::Passed) } else { stage(goal) };
            self.0.push((*first.as_ref().unwrap_or(&Stage::Passed), directive.span()));
            return first.map(|_| true);
        }
        let (name, goal) = (directive.atom(), directive.of("elif").map(|[goal]| goal));
        if goal.is_none() && !matches!(name, Some("else" | "endif")) {
            return Ok(false);
        }
        let open =
            self.0.last_mut().ok_or_else(|| Fault::at(directive.span(), "this has no `:- if`"))?;
        match (open.0, name) {
            (_, Some("endif")) => _ = self.0.pop(),
            (Stage::Waiting, _) => open.0 = goal.map_or(Ok(Stage::Taken), stage)?,
            _ => open.0 = Stage::Passed,
        }
        Ok(true)
    }

    pub fn finish(&self) -> Result {
        self.0.last().map_or(Ok(()), |open| Err(Fault::at(open.1, "this has no `:- endif`")))
    }
}

fn holds(program: &RuleSet, goal: Branch) -> Result<bool> {
    let refusal = || {
        Fault::at(goal.span(), "this condition cannot be decided while the file is read").help(
            "`:- if` knows `current_prolog_flag/2`, `current_predicate/1`, `current_op/3` and \
             `exists_source/1`, under `\\+`, `,` and `;`",
        )
    };
    let is_open = |part: Branch| part.root().kind == crate::read::tree::Kind::Variable;
    Ok(match (goal.root().name().unwrap_or(""), &goal.arguments()[..]) {
        _ if goal.items().len() > MOST_NODES => return Err(refusal()),
        ("true", []) => true,
        ("fail" | "false", []) => false,
        ("\\+", &[inner]) => !holds(program, inner)?,
        ("catch", &[inner, _, _]) => holds(program, inner)?,
        (",", &[first, second]) => holds(program, first)? && holds(program, second)?,
        (";", &[first, second]) => holds(program, first)? || holds(program, second)?,
        ("exists_source", &[file]) => {
            is_built_in_library(file.of::<1>("library").ok_or_else(refusal)?[0])
        }
        ("current_prolog_flag", &[flag, value]) => {
            let known = [("bounded", "false"), ("dialect", "swi"), ("occurs_check", "true")];
            let mut values = known.iter().filter(|it| flag.atom() == Some(it.0));
            values.any(|it| is_open(value) || value.atom() == Some(it.1))
        }
        ("current_op", &[priority, fixity, name]) => {
            program.signature.operators.iter().any(|(known, operator)| {
                name.atom() == Some(known)
                    && (is_open(priority) || priority.number() == Some(operator.priority.into()))
                    && (is_open(fixity) || fixity.atom() == Some(operator.fixity.name()))
            })
        }
        ("current_predicate", &[indicator]) => {
            let indicator = indicator.of(":").map_or(indicator, |[_, inner]| inner);
            let [name, arity] = indicator.of("/").ok_or_else(refusal)?;
            let (name, arity) = name.atom().zip(arity.number()).ok_or_else(refusal)?;
            let symbol = program.signature.find(name, arity);
            is_predefined(name, arity)
                || symbol.is_some() && program.rules.iter().any(|rule| rule.left.symbol() == symbol)
        }
        _ => return Err(refusal()),
    })
}
