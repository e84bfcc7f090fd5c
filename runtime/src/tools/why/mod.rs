//! Why a call is stuck.
//!
//! The facts come from the machine. Each rule yields *probes*: new rules with a part of its left
//! side or of its conditions. They are compiled with the program and applied to the call's
//! arguments, and the first that does not apply shows the fault.

mod probes;
mod stages;

use crate::program::from_rules;
use crate::{Engine, Error, Limits, Term};
use bumpalo::Bump;
use probes::Probes;
use strait_compiler::listing::describe_rule;
use strait_compiler::rules::{Symbol, Syntax, Theory};

const MOST_CALLS: usize = 5;
const MOST_CANDIDATES: usize = 100;
const MOST_RULES: usize = 50;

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
            let inner = || call.subterms(evaluated).filter_map(|term| function(&term));
            // A sum may be meant as data, so it does not hide the call around it.
            let is_innermost = match is_sum {
                true => inner().all(|other| other == symbol),
                false => inner()
                    .filter(|&it| it == symbol || signature.theory(it) == Theory::Free)
                    .nth(1)
                    .is_none(),
            };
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
