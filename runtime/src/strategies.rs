//! Which procedure solves a goal, what it refuses, and where it is incomplete.

use crate::{Engine, Error, SolveOptions, Strategy};
use bumpalo::Bump;
use strait_compiler::diagnostic::Diagnostic;
use strait_compiler::generate::Goal;
use strait_compiler::generate::strategy::{self, Feature, Policy, Scope, Settings, reaches_call};
use strait_compiler::listing;
use strait_compiler::print::indicator;
use strait_compiler::rules::{Origin, Relation, Rule, RuleSet, Signature, Syntax};
use strait_vm::Mode;

/// What no policy handles.
const FOREIGN: [Feature; 5] = [
    Feature::Theory,
    Feature::Lazy,
    Feature::Host,
    Feature::NestedReach,
    Feature::ArithmeticPattern,
];

impl Strategy {
    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Innermost => "innermost",
            Self::Narrowing => "narrowing",
            Self::Basic => "basic",
            Self::Normalizing => "normalizing",
            Self::Decomposition => "decomposition",
            Self::GoalDirected => "goal-directed",
            Self::Superposition => "superposition",
        }
    }

    /// The policy that runs it, where the machine's own solver cannot.
    fn policy(self) -> Option<Policy> {
        match self {
            Self::Innermost | Self::Superposition => None,
            Self::Narrowing => Some(Policy::Narrowing),
            Self::Basic => Some(Policy::Basic),
            Self::Normalizing => Some(Policy::Normalizing),
            Self::Decomposition => Some(Policy::Decomposition),
            Self::Auto | Self::GoalDirected => Some(Policy::GoalDirected),
        }
    }
}

impl SolveOptions {
    /// None if the machine's own solver runs it.
    fn settings(&self, is_plain: bool) -> Option<Settings> {
        let is_auto = self.strategy == Strategy::Auto;
        let policy = self.strategy.policy().filter(|_| !is_auto || is_plain || self.subsumes)?;
        Some(Settings { policy, is_plain, subsumes: self.subsumes, checks_loops: is_auto })
    }

    /// The strategy's program as text. For one that has none, where its control lies.
    pub(crate) fn listing(&self, signature: &Signature) -> Vec<String> {
        let settings = self.settings(self.is_plain);
        let body = match (settings, self.strategy) {
            (Some(settings), _) => listing::strategy_lines(signature, settings),
            (_, Strategy::Innermost) => vec![
                "  % No program of its own: `execute` enters each procedure below at its `narrow`,".into(),
                "  % which tries the clauses in order. Each return to one counts as `backtrack`.".into(),
            ],
            (_, Strategy::Superposition) => vec![
                "  % No program of its own: each round completes the rules further, compiles them".into(),
                "  % as below, and searches by `auto`.".into(),
            ],
            _ => vec![
                "  % No program of its own: in each procedure below, `simplify` takes a closed call, and".into(),
                "  % `narrow` enters a clause, waits or branches. Each return counts as `backtrack`.".into(),
            ],
        };
        [vec![format!("strategy {}:", self.strategy.name())], body].concat()
    }
}

fn placed(message: Diagnostic, rules: &RuleSet<'_>, origin: Option<Origin>) -> Diagnostic {
    let place = origin.and_then(|origin| Some((rules.files.get(origin.file as usize)?, origin)));
    match place.filter(|(_, origin)| origin.line > 0) {
        Some((file, origin)) => message.at(file, origin.line, origin.column),
        None => message,
    }
}

/// A message about the first use of one of these features, at its place.
fn first_use(
    rules: &RuleSet<'_>,
    scope: &Scope<'_>,
    features: &[Feature],
    message: impl FnOnce(&str) -> Diagnostic,
) -> Option<Diagnostic> {
    let (feature, origin) = scope.find(features)?;
    Some(placed(message(feature), rules, origin))
}

/// The papers apply any rule that fits, where evaluation applies only the first.
fn order_warning(who: &str, rules: &RuleSet<'_>, [loser, winner]: [Rule<'_>; 2]) -> Diagnostic {
    let function = loser.left.symbol().map_or(String::new(), |it| indicator(&rules.signature, it));
    let file = rules.files.get(winner.origin.file as usize).filter(|_| winner.origin.line > 0);
    let place = file.map_or(String::new(), |file| format!(" at {file}:{}", winner.origin.line));
    let message = format!(
        "{who} ignores the order of rules, so its answers may differ from evaluation: \
         it applies this rule of `{function}` even where the rule{place} comes first"
    );
    placed(Diagnostic::warning(message), rules, Some(loser.origin))
}

impl Engine {
    /// Refuses options that do not go together, or with this program and goal. Otherwise says
    /// whether the goal is about plain rewriting.
    pub(crate) fn check_options(
        &mut self,
        goal: Goal<'_, '_>,
        options: &SolveOptions,
    ) -> Result<bool, Error> {
        use Strategy::{Auto, Decomposition, Innermost, Normalizing, Superposition};
        self.prepare(true)?;
        let module = self.machine.as_ref().expect("it has just been prepared").module();
        let is_reached = reaches_call(module, goal.conditions);
        let (strategy, name) = (options.strategy, options.strategy.name());
        let is_prolog = self.signature.syntax() == Syntax::Prolog;
        let needs_normal_forms =
            [Innermost, Normalizing, Decomposition, Superposition].contains(&strategy);
        Err(Error::Unsupported(if is_prolog && ![Auto, Innermost].contains(&strategy) {
            format!("the strategy `{name}` cannot run a Prolog program")
        } else if is_prolog && (options.subsumes || options.is_plain) {
            "a Prolog program cannot run with subsumption, or as plain rewriting".into()
        } else if needs_normal_forms && options.is_plain {
            format!("the strategy `{name}` relies on normal forms, so it cannot do plain rewriting")
        } else if needs_normal_forms && is_reached {
            format!("the strategy `{name}` cannot handle a call on the right of `->*`")
        } else if strategy == Innermost && options.subsumes {
            "the strategy `innermost` cannot run with subsumption".into()
        } else {
            return Ok(options.is_plain || is_reached);
        }))
    }

    /// Starts on a goal, and says whether exhausting it proves that there are no other answers.
    pub(crate) fn start_strategy(
        &mut self,
        goal: Goal<'_, '_>,
        options: &SolveOptions,
    ) -> Result<bool, Error> {
        let (is_plain, strategy) = (self.check_options(goal, options)?, options.strategy);
        if self.signature.syntax() == Syntax::Prolog {
            return self.start_solver(goal, Mode::Prolog, 0).map(|()| true);
        }
        let settings = options.settings(is_plain);
        if strategy == Strategy::Auto && settings.is_none() {
            return self.start_solver(goal, Mode::Auto, 0).map(|()| true);
        }
        let arena = Bump::new();
        let rules = RuleSet { signature: self.signature.clone(), ..self.program.rules(&arena) };
        let module = self.machine.as_ref().expect("the options have been checked on it").module();
        let policy = strategy.policy();
        let rewrites_unknowns = is_plain && policy == Some(Policy::GoalDirected);
        let scope = Scope::new(&rules, module, goal.conditions, rewrites_unknowns);

        let who = match strategy {
            Strategy::Auto if is_plain => "plain rewriting".into(),
            Strategy::Auto => "subsumption".into(),
            _ => format!("the strategy `{}`", strategy.name()),
        };
        let asks_for_states = scope.find(&[Feature::Choice]).is_some()
            && goal.conditions.iter().any(|condition| condition.relation == Relation::Reaches);
        let refusal = |feature: &str| {
            let error = Diagnostic::error(format!("{who} cannot handle {feature}"));
            let help = "to follow `~>` rules from state to state, use `strait search`";
            if asks_for_states { error.with_help(help) } else { error }
        };
        if let Some(error) = first_use(&rules, &scope, &refused(settings, options), refusal) {
            return Err(Error::Invalid(vec![crate::Diagnostic(error)]));
        }
        let caveat = |feature: &str| {
            let task = if is_plain { " in plain rewriting" } else { "" };
            Diagnostic::warning(format!("{who} may miss answers{task}, because of {feature}"))
        };
        let warning = match policy {
            None => {
                let features = [Feature::Partial, Feature::CallPattern, Feature::Lemma];
                first_use(&rules, &scope, &features, caveat)
            }
            Some(Policy::Narrowing) if is_plain => {
                first_use(&rules, &scope, &[Feature::Unknown], caveat)
            }
            Some(Policy::Basic) if is_plain => Some(caveat("terms that it never rewrites")),
            Some(_) => None,
        };
        let is_complete = warning.is_none();
        warning.into_iter().for_each(|warning| self.warn(warning));

        let Some(settings) = settings else {
            return self.start_solver(goal, Mode::Innermost, 0).map(|()| is_complete);
        };
        // Plain rewriting has no order of rules.
        if !options.is_plain
            && let Some(pair) =
                scope.first_shadowed(&rules, &self.budget()).map_err(Error::stopped)?
        {
            self.warn(order_warning(&who, &rules, pair));
        }
        let plan = self.compile_query(|signature, module, budget| {
            strategy::compile(&arena, signature, &scope, goal, settings, module, budget)
        })?;
        let started = self.machine.as_mut().expect("it has the plan").start_policy(plan);
        started.map(|()| is_complete).map_err(|halt| self.explain(halt))
    }

    /// Once a search has run out: whether its strategy could decide all that it had to compare.
    pub(crate) fn has_compared_all(&mut self) -> Result<bool, Error> {
        let found = self.machine.as_mut().expect("a search has its machine").uncompared_function();
        let Some(function) = found.map_err(|halt| self.explain(halt))? else { return Ok(true) };
        self.warn(Diagnostic::warning(format!(
            "the strategy may have missed answers, because it cannot compare a call of `{}` \
             that has no value",
            indicator(&self.signature, function)
        )));
        Ok(false)
    }
}

/// What a policy cannot handle; without one, what the flattened clauses cannot.
fn refused(settings: Option<Settings>, options: &SolveOptions) -> Vec<Feature> {
    let Some(settings) = settings else { return vec![Feature::Theory, Feature::Host] };
    let further: &[Feature] = if options.is_plain {
        &[Feature::Difference, Feature::Conversion]
    } else if settings.is_basic() {
        &[]
    } else if settings.policy == Policy::Decomposition {
        &[Feature::Choice, Feature::ReachedCall]
    } else {
        // It copies calls, so a shared choice would be made twice.
        &[Feature::Choice]
    };
    [&FOREIGN, further].concat()
}
