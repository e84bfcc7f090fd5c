//! Why a call is stuck.
//!
//! The facts come from the machine. Each rule yields *probes*: new rules with a part of its left
//! side or of its conditions. They are compiled with the program and applied to the call's
//! arguments, and the first that does not apply shows the fault.

use crate::program::from_rules;
use crate::{Engine, Error, Limits, Term};
use bumpalo::Bump;
use strait_compiler::listing::describe_rule;
use strait_compiler::print::{condition_to_string, term_to_string};
use strait_compiler::rules::{
    self, Head, Node, Relation, Rule, RuleKind, RuleSet, Signature, Symbol, Syntax, Theory,
};

const MOST_CALLS: usize = 5;
const MOST_CANDIDATES: usize = 100;
const MOST_RULES: usize = 50;
/// A larger left side is probed only as a whole.
const MOST_PATTERN_NODES: usize = 100;

/// A call that stays in a normal form.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StuckCall {
    /// The call, with its arguments in normal form.
    pub call: Term,
    /// For each of its function's rules, why it does not apply.
    pub reasons: Vec<Reason>,
}

/// Why one rule does not apply to a [`StuckCall`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reason {
    /// The rule, after its place. None for a remark on the function as a whole.
    pub rule: Option<String>,
    /// The argument that does not match or the condition that fails, with the values involved.
    pub text: String,
}

impl Engine {
    /// Explains the first few calls in a normal form that are stuck, although no call inside them
    /// is. There are none if the value is data.
    ///
    /// ```
    /// use strait::{Engine, Program};
    ///
    /// let mut engine = Engine::new(&Program::compile("first([X|_]) -> X.")?);
    /// let value = engine.eval("[first(nil)]")?;
    /// let stuck = engine.why(&value)?;
    /// assert_eq!(stuck[0].call.to_string(), "first(nil)");
    /// assert_eq!(stuck[0].reasons[0].text, "argument 1: `nil` does not match `[X|_]`");
    /// # Ok::<(), strait::Error>(())
    /// ```
    pub fn why(&mut self, value: &Term) -> Result<Vec<StuckCall>, Error> {
        let _operation = self.begin()?;
        let arena = Bump::new();
        let program = self.program.rules(&arena);
        let (signature, by_symbol) = (&program.signature, program.rules_by_symbol());
        if signature.syntax() == Syntax::Prolog {
            let message = "Prolog terms are data, so no call is ever stuck";
            return Err(Error::Unsupported(message.into()));
        }
        let function = |term: &Term| {
            let symbol = signature.find(term.name()?, term.arguments().len())?;
            (symbol.has_built_in() || !by_symbol[symbol.index()].is_empty()).then_some(symbol)
        };
        // The branches of an undecided `if` and the target of `->*` have not been evaluated.
        let evaluated = |term: &Term| match function(term) {
            Some(Symbol::IF | Symbol::REACHES) => 1,
            _ => usize::MAX,
        };
        let mut found: Vec<(Symbol, Term)> = Vec::new();
        let calls = value.subterms(evaluated).filter_map(|term| Some((function(&term)?, term)));
        for (symbol, call) in calls.take(MOST_CANDIDATES) {
            self.canceller.check()?;
            // A nest of one associative symbol is one call.
            let is_sum = signature.theory(symbol) == Theory::AssociativeCommutative;
            let mut inner = call.subterms(evaluated).filter_map(|term| function(&term));
            let is_innermost =
                if is_sum { inner.all(|other| other == symbol) } else { inner.nth(1).is_none() };
            drop(inner);
            if is_innermost && found.iter().all(|(_, known)| *known != call) {
                found.retain(|(_, known)| !is_sum || call.arguments().all(|part| part != *known));
                found.push((symbol, call));
            }
        }
        let explain = |(symbol, call): (Symbol, Term)| {
            let reasons = match &by_symbol[symbol.index()][..] {
                [] => vec![Reason { rule: None, text: built_in_reason(symbol, &call) }],
                numbers => self.reasons(&call, numbers)?,
            };
            Ok(StuckCall { call, reasons })
        };
        found.into_iter().take(MOST_CALLS).map(explain).collect()
    }

    fn reasons(&mut self, call: &Term, numbers: &[usize]) -> Result<Vec<Reason>, Error> {
        let arena = Bump::new();
        let mut program = self.program.rules(&arena);
        let (shown, rest) = numbers.split_at(numbers.len().min(MOST_RULES));
        let probed = shown.iter().map(|&number| Probes::new(&arena, &mut program, number));
        let probed = probed.collect::<Result<Vec<_>, _>>()?;
        let probing = from_rules(&arena, &mut program, &self.program.0.hosts, &self.budget());
        let mut engine = Engine::new(&crate::Program::new(self.reported(probing)?));
        // The time limit is running already, for all the probes together.
        engine.set_limits(Limits { time: None, ..self.limits });
        engine.set_canceller(self.canceller());
        let mut reasons = Vec::new();
        for (probes, &number) in probed.iter().zip(shown) {
            let text = probes.reason(&mut engine, &program.signature, call)?;
            reasons.push(Reason { rule: Some(describe_rule(&program, number as u32)), text });
        }
        let text = format!("{} more rules are not shown", rest.len());
        reasons.extend((!rest.is_empty()).then_some(Reason { rule: None, text }));
        Ok(reasons)
    }
}

fn built_in_reason(symbol: Symbol, call: &Term) -> String {
    let (name, mut arguments) = (call.name().unwrap_or_default(), call.arguments());
    let needs = |what: &str, culprit: Option<Term>| {
        let culprit =
            culprit.map_or(String::new(), |term| format!(", and has `{}`", term.abridged()));
        format!("the built-in `{name}` needs {what}{culprit}")
    };
    match symbol {
        Symbol::IF | Symbol::NOT | Symbol::AND => {
            needs("`true` or `false`", arguments.find(|term| term.name() != Some("true")))
        }
        Symbol::EQUAL
        | Symbol::STRICT_EQUAL
        | Symbol::DIFFER
        | Symbol::REACHES
        | Symbol::INTEGER => {
            "it depends on what its variables stand for; `solve` can bind them".into()
        }
        _ => match arguments.find(|term| !term.is_integer()) {
            None => "it divides by zero".into(),
            culprit => needs("integers", culprit),
        },
    }
}

/// The names of one rule's probes. Each gives a list if it applies.
struct Probes<'a> {
    rule: Rule<'a>,
    /// Whether the probes take the whole call, so that its arguments match in any order.
    takes_call: bool,
    /// For node 1, 2, ... of the left side: matches the nodes before it, and gives what it meets.
    patterns: Vec<String>,
    /// For each condition: needs those before it, and gives the values of these terms.
    conditions: Vec<(String, Vec<rules::Term<'a>>)>,
    /// Needs all conditions.
    whole: String,
}

impl<'a> Probes<'a> {
    fn new(arena: &'a Bump, program: &mut RuleSet<'a>, number: usize) -> Result<Self, Error> {
        let rule = program.rules[number];
        let has_theory = |symbol| program.signature.theory(symbol) != Theory::Free;
        let takes_call = rule.left.symbol().is_some_and(has_theory);
        let is_dissected =
            rule.left.size() <= MOST_PATTERN_NODES && !rule.left.symbols().any(has_theory);
        let (patterns, conditions, whole) = Default::default();
        let mut probes = Self { rule, takes_call, patterns, conditions, whole };
        for position in (1..rule.left.size()).filter(|_| is_dissected) {
            let fresh = rule.variables.len() as u32;
            let met = [rules::Term::new(arena, Head::Variable(fresh + position as u32), &[])];
            let left = generalised(arena, rule.left, 0, position, fresh);
            probes.patterns.push(probes.add(arena, program, left, 0, &met)?);
        }
        let mut bound: Vec<u32> = rule.left.variables().collect();
        for (index, condition) in rule.conditions.iter().enumerate() {
            let is_known = |term: &rules::Term<'_>| term.variables().all(|v| bound.contains(&v));
            let sides = [condition.left, condition.right];
            let variables =
                sides.iter().flat_map(|side| side.subterms()).filter(|t| t.variable().is_some());
            let evaluated = if condition.relation == Relation::Reaches { 1 } else { 2 };
            let mut shown = Vec::new();
            for term in variables.chain(sides[..evaluated].iter().copied()).filter(is_known) {
                shown.extend((!shown.contains(&term)).then_some(term));
            }
            probes.conditions.push((probes.add(arena, program, rule.left, index, &shown)?, shown));
            bound.extend(sides.iter().flat_map(|side| side.variables()));
        }
        probes.whole = probes.add(arena, program, rule.left, rule.conditions.len(), &[])?;
        Ok(probes)
    }

    /// Adds a probe that matches `left`, needs the rule's first conditions, and gives `shown`.
    fn add(
        &self,
        arena: &'a Bump,
        program: &mut RuleSet<'a>,
        left: rules::Term<'a>,
        conditions: usize,
        shown: &[rules::Term<'a>],
    ) -> Result<String, Error> {
        let name = format!("$probe {}", program.rules.len());
        let mut cases = vec![if self.takes_call { vec![left] } else { left.arguments().collect() }];
        let fresh = self.rule.variables.len();
        if left
            .symbol()
            .is_some_and(|s| program.signature.theory(s) == Theory::AssociativeCommutative)
        {
            // The rule also applies to a part of a longer sum.
            let others = rules::Term::new(arena, Head::Variable(fresh as u32), &[]);
            cases.push(vec![rules::Term::new(arena, left.head(), &[left, others])]);
        }
        let symbol = program.signature.intern(&name, cases[0].len());
        let head = Head::Symbol(symbol.map_err(|full| Error::Unsupported(full.to_string()))?);
        let nil = rules::Term::new(arena, Head::Symbol(Symbol::NIL), &[]);
        let cons = |tail, &item| rules::Term::new(arena, Head::Symbol(Symbol::CONS), &[item, tail]);
        let right = shown.iter().rfold(nil, cons);
        program.rules.extend(cases.iter().map(|arguments| Rule {
            kind: RuleKind::Rewrite,
            left: rules::Term::new(arena, head, arguments),
            right,
            conditions: &self.rule.conditions[..conditions],
            variables: arena.alloc_slice_fill_copy(fresh + self.rule.left.size(), "_"),
            origin: self.rule.origin,
        }));
        Ok(name)
    }

    fn reason(
        &self,
        engine: &mut Engine,
        signature: &Signature,
        call: &Term,
    ) -> Result<String, Error> {
        let arguments =
            if self.takes_call { vec![call.clone()] } else { call.arguments().collect() };
        let mut passed = None;
        let names = self.patterns.iter().chain(self.conditions.iter().map(|(name, _)| name));
        for (index, name) in names.chain([&self.whole]).enumerate() {
            match engine.eval_term(&Term::apply(name, arguments.clone()))?.to_list() {
                Some(values) => passed = Some((index, values)),
                None => break,
            }
        }
        Ok(match passed {
            None => "its left side does not match".into(),
            Some((index, met)) if index < self.patterns.len() => {
                self.mismatch(signature, index + 1, &met[0])
            }
            Some((index, values)) => self.failure(signature, index - self.patterns.len(), &values),
        })
    }

    fn mismatch(&self, signature: &Signature, position: usize, met: &Term) -> String {
        let (left, mut end) = (self.rule.left, 1);
        let before = left.arguments().take_while(|argument| {
            end += argument.size();
            end <= position
        });
        let (argument, pattern) = (before.count() + 1, left.subterm(position));
        let (wanted, found) =
            (term_to_string(signature, pattern, self.rule.variables), met.abridged());
        let fault = match (pattern.variable(), met.variable_name()) {
            (Some(_), _) => format!("`{found}` differs from the value that `{wanted}` has already"),
            (_, Some(_)) => {
                format!("`{found}` is a variable, and only `solve` could make it `{wanted}`")
            }
            _ => format!("`{found}` does not match `{wanted}`"),
        };
        format!("argument {argument}: {fault}")
    }

    fn failure(&self, signature: &Signature, index: usize, values: &[Term]) -> String {
        let variables = self.rule.variables;
        let Some(condition) = self.rule.conditions.get(index) else {
            return "it applies, but this call has not been evaluated".into();
        };
        let facts = self.conditions[index].1.iter().zip(values).filter_map(|(&term, value)| {
            let (written, value) = (term_to_string(signature, term, variables), value.abridged());
            (written != value).then(|| format!("`{written}` is `{value}`"))
        });
        let facts = facts.collect::<Vec<_>>().join(", ");
        let condition = condition_to_string(signature, condition, variables);
        format!(
            "the condition `{condition}` fails{}{facts}",
            if facts.is_empty() { "" } else { ": " }
        )
    }
}

/// The subterm at `position`, with a new variable for each of its parts from node `cut` on. The
/// recursion is bounded by [`MOST_PATTERN_NODES`].
fn generalised<'a>(
    arena: &'a Bump,
    pattern: rules::Term<'a>,
    position: usize,
    cut: usize,
    fresh: u32,
) -> rules::Term<'a> {
    if position >= cut {
        return rules::Term::new(arena, Head::Variable(fresh + position as u32), &[]);
    }
    let (Node { head, size }, mut next) = (pattern.nodes()[position], position + 1);
    let mut arguments = Vec::new();
    while next < position + size as usize {
        arguments.push(generalised(arena, pattern, next, cut, fresh));
        next += pattern.nodes()[next].size as usize;
    }
    rules::Term::new(arena, head, &arguments)
}
