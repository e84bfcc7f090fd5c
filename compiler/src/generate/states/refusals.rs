//! The goals and rules that a state search cannot take.

use super::StateGoal;
use crate::diagnostic::Diagnostic;
use crate::print::{condition_to_string, mention};
use crate::rules::{Condition, Origin, Relation, RuleKind, RuleSet, Syntax, Term};

const FORM: &str = "write `START ->* PATTERN`, and any conditions after a comma";

/// An error at a rule's place, if it has one.
pub(super) fn placed(program: &RuleSet<'_>, origin: Origin, message: String) -> Diagnostic {
    let error = Diagnostic::error(message);
    match program.files.get(origin.file as usize).filter(|_| origin.line > 0) {
        Some(file) => error.at(file, origin.line, origin.column),
        None => error,
    }
}

/// The goal's `START ->* PATTERN`.
pub(super) fn reach_of<'a>(
    program: &RuleSet<'_>,
    goal: &StateGoal<'a>,
) -> Result<Condition<'a>, Diagnostic> {
    if program.signature.syntax() == Syntax::Prolog {
        return Err(Diagnostic::error("a Prolog program has no steps between states"));
    }
    let Some(&reach) = goal.conditions.first().filter(|it| it.relation == Relation::Reaches) else {
        return Err(Diagnostic::error("a state search must start with `->*`").with_help(FORM));
    };
    match reach.left.variables().next() {
        None => Ok(reach),
        Some(variable) => Err(Diagnostic::error(format!(
            "the start of a state search must be ground, but it holds the variable `{}`",
            goal.variables[variable as usize]
        ))
        .with_help("give it a value, or use `strait solve` to find values")),
    }
}

/// Refuses what would make the search miss states, or never finish one.
pub(super) fn check_rules(
    program: &RuleSet<'_>,
    goal: &StateGoal<'_>,
    is_moving: &[bool],
) -> Result<(), Diagnostic> {
    let (signature, mut has_equations) = (&program.signature, vec![false; is_moving.len()]);
    for rule in &program.rules {
        let Some(head) = rule.left.symbol() else { continue };
        if signature.is_lazy(head) {
            let name = mention(signature, head);
            let message = format!("states are evaluated in full, so {name} cannot be lazy");
            return Err(placed(program, rule.origin, message));
        }
        has_equations[head.index()] |= rule.kind != RuleKind::Choice || !is_moving[head.index()];
    }
    let has_steps = is_moving.contains(&true);
    let may_step = |term: Term<'_>| {
        let is_call =
            term.symbol().is_some_and(|it| it.has_built_in() || has_equations[it.index()]);
        term.symbols().any(|symbol| is_moving[symbol.index()])
            || has_steps && !is_call && term.variables().next().is_some()
    };
    let own = (&goal.conditions[1..], goal.variables, Origin::default());
    let rules = program.rules.iter().map(|rule| (rule.conditions, rule.variables, rule.origin));
    for (conditions, variables, origin) in rules.chain([own]) {
        let takes_steps =
            |it: &&Condition<'_>| it.relation == Relation::Reaches && may_step(it.left);
        if let Some(condition) = conditions.iter().find(takes_steps) {
            let text = condition_to_string(signature, condition, variables);
            let message =
                format!("in a state search a condition cannot take steps, as `{text}` may");
            return Err(placed(program, origin, message).with_help("to match a term, write `=`"));
        }
    }
    Ok(())
}
