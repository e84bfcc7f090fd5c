//! A state search, compiled as a program of its own: the equations, and a function for each step.
//!
//! A step with a free left side and plain conditions applies in one way at most, and its function
//! does the matching. Any other, and the goal, has a plan that finds every match. Conditions that
//! need a search get a procedure, whose solutions the solver lists.

mod functions;
mod moving;
mod refusals;

use super::theory::{EveryMatch, holds_theory, variable};
use super::{CompileError, Goal, Options, compile_goal, list_of, push_term};
use crate::analysis::Analysis;
use crate::diagnostic::Diagnostic;
use crate::listing::describe_rule;
use crate::rules::{Condition, Origin, Rule, RuleKind, RuleSet, Signature, Symbol, Term};
use bumpalo::Bump;
use functions::Functions;
use strait_vm::code::Module;
use strait_vm::search::states::{MatchedRule, SearchedConditions, Steps, System};
use strait_vm::{Budget, Graph, Stop};

/// One function tries at most so many rules, which keeps it short enough for the native tier.
const RULES_PER_FUNCTION: usize = 32;

/// `START ->* PATTERN, CONDITIONS`.
#[derive(Clone, Copy, Debug)]
pub struct StateGoal<'a> {
    pub conditions: &'a [Condition<'a>],
    pub variables: &'a [&'a str],
    /// The variables that answers show.
    pub named: &'a [u32],
}

#[derive(Debug)]
pub struct CompiledSearch<'a> {
    /// What the module was compiled from.
    pub program: RuleSet<'a>,
    pub module: Module,
    pub system: System,
    /// The place and the text of each step's rule, by its number.
    pub rules: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum SearchError {
    #[error("{0}")]
    Refused(Box<Diagnostic>),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

impl From<Diagnostic> for SearchError {
    fn from(refusal: Diagnostic) -> Self {
        Self::Refused(Box::new(refusal))
    }
}

/// A step or the goal, on its way to being a [`MatchedRule`].
struct Matched<'a> {
    number: u32,
    rule: Rule<'a>,
    matches: EveryMatch,
    /// If its conditions need a search, the variables whose values make a solution.
    solved: Option<Vec<u32>>,
    function: Symbol,
}

/// Compiles a search. `program` has the goal's symbols.
pub fn compile<'a>(
    arena: &'a Bump,
    program: RuleSet<'a>,
    goal: StateGoal<'a>,
    options: &Options,
    budget: &Budget,
) -> Result<CompiledSearch<'a>, SearchError> {
    let reach = refusals::reach_of(&program, &goal)?;
    let mentioned = goal.conditions.iter().flat_map(|it| [it.left, it.right]);
    // A host function may give any term.
    let program = match options.hosts[..] {
        [] => program.reachable_from(mentioned.flat_map(Term::symbols)),
        _ => program,
    };
    let is_moving = moving::moving_symbols(&program, reach, &goal.conditions[1..]);
    refusals::check_rules(&program, &goal, &is_moving)?;

    let is_step = |rule: &Rule<'_>| {
        rule.kind == RuleKind::Choice && rule.left.symbol().is_some_and(|it| is_moving[it.index()])
    };
    let numbers = (0..).zip(&program.rules).filter(|(_, rule)| is_step(rule));
    let rules = numbers.map(|(number, _)| describe_rule(&program, number)).collect();
    let (steps, others): (Vec<_>, Vec<_>) = program.rules.iter().copied().partition(is_step);
    let wanted = Rule {
        kind: RuleKind::Choice,
        left: reach.right,
        right: list_of(arena, goal.named),
        conditions: &goal.conditions[1..],
        variables: goal.variables,
        origin: Origin::default(),
    };
    let equations = RuleSet { rules: others, queries: Vec::new(), ..program.clone() };
    let compiled = Functions::new(arena, equations).and_then(|functions| {
        generate(arena, functions, &steps, (reach.left, wanted), options, budget)
    });
    match compiled {
        Ok((program, module, system)) => Ok(CompiledSearch { program, module, system, rules }),
        Err(CompileError::Stopped(stop)) => Err(stop.into()),
        Err(error @ CompileError::TooLarge(origin)) => {
            Err(refusals::placed(&program, origin, error.to_string()).into())
        }
    }
}

fn generate<'a>(
    arena: &'a Bump,
    mut functions: Functions<'a>,
    steps: &[Rule<'a>],
    (start, goal): (Term<'a>, Rule<'a>),
    options: &Options,
    budget: &Budget,
) -> Result<(RuleSet<'a>, Module, System), CompileError> {
    let head = |rule: &Rule<'_>| rule.left.symbol().expect("steps are picked by their symbols");
    steps.iter().filter(|it| head(it).has_built_in()).for_each(|&it| functions.switch_off(it));

    // The analysis says which conditions need a search, once they are those of some function.
    let (probe, all) = (functions.new_symbol(1, Origin::default())?, [steps, &[goal]].concat());
    let mut probed = functions.program.clone();
    let as_equation = |rule: &Rule<'a>| Rule {
        kind: RuleKind::Lemma,
        left: functions.term(probe, &[rule.left]),
        ..*rule
    };
    probed.rules.extend(all.iter().map(as_equation));
    let analysis = Analysis::new(&probed, &options.hosts, budget)?;

    let symbol_count = probed.signature.symbol_count();
    let (mut direct, mut matched) = (vec![Vec::new(); symbol_count], Vec::new());
    for ((number, &rule), planned) in (0..).zip(&all).zip(&analysis.function(probe).rules) {
        let (is_step, searches) = ((number as usize) < steps.len(), planned.steps.is_none());
        if is_step && !searches && !holds_theory(&probed.signature, rule.left) {
            direct[head(&rule).index()].push((number, rule));
        } else {
            let matches = EveryMatch::new(&rule, is_step, &analysis);
            let solved = searches.then(|| solved_variables(&rule, &matches, is_step));
            matched.push(Matched::new(arena, &mut functions, (number, rule), matches, solved)?);
        }
    }
    let mut by_symbol = Vec::new();
    for rules in direct {
        let own = rules.chunks(RULES_PER_FUNCTION).map(|rules| functions.of_arguments(rules));
        by_symbol.push(Steps { functions: own.collect::<Result<_, _>>()?, matched: Vec::new() });
    }

    let mut program = functions.program;
    let only_to_evaluate = options.only_to_evaluate && matched.iter().all(|it| it.solved.is_none());
    let options = Options { only_to_evaluate, ..options.clone() };
    let mut module = super::compile(arena, &mut program, &options, budget)?;
    module.stores_terms = true;
    let (signature, mut constants) = (&program.signature, Graph::default());
    let mut finish =
        |rule: &Matched<'a>| rule.finish(arena, signature, &mut module, &mut constants, budget);
    let goal = finish(&matched.pop().expect("the goal is the last"))?;
    for step in &matched {
        by_symbol[head(&step.rule).index()].matched.push(finish(step)?);
    }
    let mut system = System { start: Graph::default(), steps: by_symbol, goal, constants };
    push_term(&mut system.start, &module.shapes, signature, start);
    Ok((program, module, system))
}

/// The variables of the right side that a search has to give: for the goal, all of them.
fn solved_variables(rule: &Rule<'_>, matches: &EveryMatch, is_step: bool) -> Vec<u32> {
    let mut variables: Vec<u32> = rule.right.variables().collect();
    variables.retain(|variable| !is_step || !matches.outputs.contains(variable));
    variables.sort_unstable();
    variables.dedup();
    variables
}

impl<'a> Matched<'a> {
    fn new(
        arena: &'a Bump,
        functions: &mut Functions<'a>,
        (number, rule): (u32, Rule<'a>),
        matches: EveryMatch,
        solved: Option<Vec<u32>>,
    ) -> Result<Self, CompileError> {
        let (mut applied, mut parameters) = (rule, matches.outputs.clone());
        if let Some(rest) = matches.rest {
            let sides = [rule.right, variable(arena, rest as usize)];
            applied.right = Term::new(arena, rule.left.head(), &sides);
        }
        if let Some(solved) = &solved {
            applied.conditions = &[];
            parameters.extend(solved);
        }
        let function = functions.of_variables(number, applied, &parameters)?;
        Ok(Self { number, rule, matches, solved, function })
    }

    /// Makes its plan, and adds the procedure for its conditions to the module.
    fn finish(
        &self,
        arena: &'a Bump,
        signature: &Signature,
        module: &mut Module,
        constants: &mut Graph,
        budget: &Budget,
    ) -> Result<MatchedRule, CompileError> {
        let Self { number, rule, ref matches, function, .. } = *self;
        let planned = matches.plan(rule.left, signature, &module.shapes);
        let (plan, inputs) = planned.ok_or(CompileError::TooLarge(rule.origin))?;
        let first = constants.roots.len();
        inputs.into_iter().for_each(|input| push_term(constants, &module.shapes, signature, input));
        let constants = first..constants.roots.len();
        let Some(solved) = &self.solved else {
            return Ok(MatchedRule { number, plan, constants, conditions: None, function });
        };
        let known = matches.outputs.len() - usize::from(matches.rest.is_some());
        let mut parameters = matches.outputs[..known].to_vec();
        parameters.extend(solved.iter().filter(|variable| !matches.outputs.contains(variable)));
        let place = |variable| parameters.iter().position(|parameter| parameter == variable);
        let (conditions, variable_count) = (rule.conditions, rule.variables.len());
        let goal = Goal { conditions, variable_count, parameters: &parameters };
        let conditions = Some(SearchedConditions {
            procedure: compile_goal(arena, signature, goal, module, budget)?,
            known,
            unknown: parameters.len() - known,
            shown: solved.iter().filter_map(place).collect(),
        });
        Ok(MatchedRule { number, plan, constants, conditions, function })
    }
}
