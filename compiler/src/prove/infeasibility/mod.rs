//! Decides whether any substitution makes some conditions hold under plain conditional rewriting.
//!
//! The rules need not terminate or be confluent, and a variable may stand for a reducible term.
//! Several methods take turns, each starting afresh with more effort in every round.

mod clause;
mod derivability;
mod linear;
mod memory;
mod model;
mod model_finder;
mod precedence;
mod problem;
mod replay;
mod sat;
mod search;
mod superposition;
mod witness;

#[cfg(test)]
mod tests;

use crate::prove::order::PathOrder;
use crate::prove::symbolic::{Algebra, Effort, Halt};
use crate::rules::{Condition, Relation, RuleSet, Syntax, Term, Theory};
use bumpalo::Bump;
use problem::Problem;
use search::{Outcome, Scope};
use std::fmt;
use strait_vm::{Budget, Stop};
use witness::Witness;

const FIRST_TURN: usize = 20_000;
const GROWTH: usize = 3;
/// The effort of all turns together: about a minute's work.
const TOTAL_EFFORT: usize = 1_800_000_000;
const MAX_MODEL_SIZE: usize = 12;
const MAX_COEFFICIENT: usize = 3;
/// How many conditions are also tried alone.
const MAX_PARTS: usize = 8;
/// Room for the recursion of instance tests, which is bounded.
const STACK_BYTES: usize = 4 << 20;

/// Each verdict carries its text, without a final newline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No substitution satisfies the conditions, for this reason.
    Infeasible(String),
    /// The substitution and the steps, which have been replayed.
    Feasible(String),
    /// Why there is no verdict.
    Unknown(String),
}

/// `YES`, `NO` or `MAYBE`, with the text below.
impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Infeasible(reason) => write!(formatter, "YES\n{reason}"),
            Self::Feasible(witness) => write!(formatter, "NO\n{witness}"),
            Self::Unknown(why) => write!(formatter, "MAYBE\n{why}"),
        }
    }
}

pub fn decide(
    rules: &RuleSet,
    conditions: &[Condition],
    variable_names: &[&str],
    budget: &Budget,
) -> Verdict {
    if let Some(cause) = unsupported(rules, conditions) {
        return Verdict::Unknown(format!("{cause} is outside plain rewriting"));
    }
    let question = Question { rules, conditions, variable_names };
    stacker::maybe_grow(STACK_BYTES, STACK_BYTES, || question.take_turns(budget))
}

fn all_conditions<'a>(
    rules: &RuleSet<'a>,
    conditions: &[Condition<'a>],
) -> impl Iterator<Item = Condition<'a>> {
    conditions.iter().chain(rules.rules.iter().flat_map(|rule| rule.conditions)).copied()
}

fn unsupported(rules: &RuleSet, conditions: &[Condition]) -> Option<String> {
    let signature = &rules.signature;
    if signature.syntax() == Syntax::Prolog {
        return Some("a Prolog program".into());
    }
    for condition in all_conditions(rules, conditions) {
        match condition.relation {
            Relation::JoinsStrictly => return Some("the condition `==`".into()),
            Relation::Differs => return Some("the condition `\\=`".into()),
            Relation::Reaches | Relation::Joins | Relation::Converts => {}
        }
    }
    let defined = rules.rules_by_symbol();
    let sides = conditions.iter().flat_map(|condition| [condition.left, condition.right]);
    let terms = sides.chain(rules.rules.iter().flat_map(|rule| rule.terms()));
    terms.flat_map(Term::symbols).find_map(|symbol| {
        let name = signature.name(symbol);
        let built_in = symbol.has_built_in() && defined[symbol.index()].is_empty();
        match signature.theory(symbol) {
            Theory::Free => built_in.then(|| format!("the built-in function `{name}`")),
            _ => Some(format!("the commutative symbol `{name}`")),
        }
    })
}

#[derive(Clone, Copy, Debug)]
enum Method {
    Search(Scope),
    /// An exhaustive search of the condition with this index alone.
    SearchPart(usize),
    /// Tries this size and every second one above it.
    Model(usize),
    /// Tries coefficients up to this one, then larger ones.
    Linear(usize),
    Saturation {
        order: PathOrder,
        conditional: bool,
    },
}

struct Question<'a> {
    rules: &'a RuleSet<'a>,
    conditions: &'a [Condition<'a>],
    variable_names: &'a [&'a str],
}

impl Question<'_> {
    fn portfolio<'a>(&'a self, arena: &'a Bump) -> Vec<(Method, Problem<'a>)> {
        let converts = all_conditions(self.rules, self.conditions)
            .any(|condition| condition.relation == Relation::Converts);
        // Proofs must cover every step that a condition may take. Replay rejects a witness that
        // takes a step backwards where it may not.
        let covering = |conditions| {
            let problem = Problem::new(arena, self.rules, conditions).relevant();
            if converts { problem.both_ways() } else { problem }
        };
        let forward = Problem::new(arena, self.rules, self.conditions).relevant();
        let whole = covering(self.conditions);
        let mut methods = vec![
            (Method::Search(Scope::Values), forward.clone()),
            (Method::Search(Scope::Exhaustive), whole.clone()),
        ];
        if self.conditions.len() > 1 {
            let parts = self.conditions.chunks(1).take(MAX_PARTS).enumerate();
            methods.extend(parts.map(|(index, part)| (Method::SearchPart(index), covering(part))));
        }
        methods.extend([2, 3].map(|size| (Method::Model(size), whole.clone())));
        methods.push((Method::Linear(1), whole));
        for conditional in [true, false] {
            if conditional || forward.rules.iter().any(|rule| !rule.conditions.is_empty()) {
                for order in [PathOrder::Lpo, PathOrder::Kbo] {
                    methods.push((Method::Saturation { order, conditional }, forward.clone()));
                }
            }
        }
        methods
    }

    fn take_turns(&self, budget: &Budget) -> Verdict {
        let arena = Bump::new();
        let mut methods = self.portfolio(&arena);
        let (mut turn, mut left) = (FIRST_TURN, TOTAL_EFFORT);
        let mut why = "no method found a proof or a witness".to_owned();
        while !methods.is_empty() && left > 0 {
            turn = turn.min(left.div_ceil(methods.len()));
            for (mut method, problem) in std::mem::take(&mut methods) {
                let effort = Effort::new(budget, turn);
                left = left.saturating_sub(turn);
                match self.attempt(&mut method, &problem, &effort) {
                    Ok(verdict) => return verdict,
                    Err(Halt::TooHard) => methods.push((method, problem)),
                    Err(Halt::Hopeless) => {}
                    // Another method may need less.
                    Err(Halt::Stop(Stop::Memory)) => why = Stop::Memory.to_string(),
                    Err(Halt::Stop(stop)) => return Verdict::Unknown(stop.to_string()),
                }
            }
            turn = turn.saturating_mul(GROWTH);
        }
        Verdict::Unknown(budget.check().map_or_else(|stop| stop.to_string(), |()| why))
    }

    fn attempt(
        &self,
        method: &mut Method,
        problem: &Problem,
        effort: &Effort,
    ) -> Result<Verdict, Halt> {
        effort.spend(problem.size())?;
        let arena = Bump::new();
        let exhausted = |what: &str, states| {
            format!("An exhaustive search of {what} fails or loops everywhere (states: {states}).")
        };
        let reason = match method {
            Method::Search(scope) => match search::search(problem, *scope, &arena, effort)? {
                Outcome::Exhausted { states } => exhausted("the conditions", states),
                Outcome::Solved(events) => {
                    let Self { rules, conditions, variable_names } = *self;
                    let witness = Witness::build(rules, conditions, problem, &events, effort)?;
                    return replay::replays(&witness, rules, conditions)
                        .then(|| Verdict::Feasible(witness.describe(rules, variable_names)))
                        .ok_or(Halt::Hopeless);
                }
            },
            Method::SearchPart(index) => {
                match search::search(problem, Scope::Exhaustive, &arena, effort)? {
                    Outcome::Exhausted { states } => {
                        exhausted(&format!("condition {}", *index + 1), states)
                    }
                    Outcome::Solved(_) => return Err(Halt::Hopeless),
                }
            }
            Method::Model(size) => loop {
                match model_finder::find_model(problem, *size, effort)? {
                    Some(model) if model.refutes(problem, effort.budget()) => {
                        break model.describe(&self.rules.signature);
                    }
                    None if *size + 2 <= MAX_MODEL_SIZE => *size += 2,
                    _ => return Err(Halt::Hopeless),
                }
            },
            Method::Linear(largest) => loop {
                match linear::interpret(problem, self.rules, *largest, effort)? {
                    Some(reason) => break reason,
                    None if *largest < MAX_COEFFICIENT => *largest += 1,
                    None => return Err(Halt::Hopeless),
                }
            },
            Method::Saturation { order, conditional } => {
                let algebra = Algebra { signature: &self.rules.signature, effort };
                let clauses = superposition::refute(problem, *order, *conditional, algebra)?;
                format!(
                    "The conditions fail even if the relevant rules are read as equations: \
                     superposition ends without a solution (clauses: {clauses})."
                )
            }
        };
        Ok(Verdict::Infeasible(reason))
    }
}
