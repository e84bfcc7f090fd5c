//! The constants that suit each place, for making a term ground.

use super::Families;
use super::graph::{ALL_INTEGERS, Integers};
use super::inference::{Inference, needs_integers};
use crate::analysis::exhaustiveness::arity_of;
use crate::analysis::{Analysis, Role};
use crate::rules::{Head, RuleSet, Symbol, Term};
use rustc_hash::FxHashMap;
use strait_vm::Budget;

/// No list of constants is longer.
const MOST_CONSTANTS: usize = 8;

/// The constants that may stand for a term's variables, and for the arguments of symbols. Each list
/// has the likeliest first, and is empty where the program says nothing.
#[derive(Debug, Default)]
pub struct Constants {
    variables: Vec<Vec<Head>>,
    arguments: FxHashMap<(Symbol, usize), Vec<Head>>,
    anywhere: Vec<Head>,
}

impl Constants {
    pub fn new(program: &RuleSet<'_>, term: Term<'_>) -> Self {
        let analysis = Analysis::new(program, &[], &Budget::default());
        analysis.ok().and_then(|analysis| Self::infer(&analysis, term)).unwrap_or_default()
    }

    fn infer(analysis: &Analysis<'_, '_>, term: Term<'_>) -> Option<Self> {
        let (signature, mut inference) = (&analysis.program.signature, Inference::of(analysis)?);
        let shapes_of_rules = inference.graph.shapes().count();
        inference.read_alone(term)?;
        let Inference { mut graph, results, variables, .. } = inference;
        let families = Families::in_graph(analysis, &mut graph);
        // The lists and tuples of other rules may hold anything.
        let is_container = |symbol| matches!(symbol, Symbol::CONS | Symbol::COMMA);
        let shapes = graph.shapes().enumerate();
        let shapes =
            shapes.filter(|(number, it)| *number >= shapes_of_rules || !is_container(it.0));
        let calls = analysis.defined().map(|function| (function, results[function.index()] + 1));
        let firsts: Vec<_> = calls.chain(shapes.map(|it| it.1)).collect();
        let mut suited = |place| families.constants(analysis, graph.contents(place));

        let variables =
            variables.into_iter().map(|it| it.map_or(Vec::new(), &mut suited)).collect();
        let mut arguments = FxHashMap::default();
        // The newest places come first, since they are the term's own.
        for (symbol, first) in firsts.into_iter().rev() {
            for (index, place) in (first..).take(signature.arity(symbol)).enumerate() {
                let known: &mut Vec<Head> = arguments.entry((symbol, index)).or_default();
                if known.is_empty() {
                    *known = suited(place);
                }
            }
        }
        arguments.insert((Symbol::CONS, 1), vec![Head::Symbol(Symbol::NIL)]);
        for symbol in signature.symbols().filter(|&it| analysis.role(it) == Role::BuiltIn) {
            let operands = match symbol {
                Symbol::AND | Symbol::NOT => [Symbol::FALSE, Symbol::TRUE].map(Head::Symbol).into(),
                _ if needs_integers(symbol) || symbol == Symbol::INTEGER => vec![Head::Integer(0)],
                _ => continue,
            };
            arguments.extend([0, 1].map(|index| ((symbol, index), operands.clone())));
        }
        Some(Self { variables, arguments, anywhere: written_constants(analysis, term) })
    }

    pub fn of_variable(&self, number: u32) -> &[Head] {
        self.variables.get(number as usize).map_or(&[], Vec::as_slice)
    }

    pub fn of_argument(&self, symbol: Symbol, index: usize) -> &[Head] {
        self.arguments.get(&(symbol, index)).map_or(&[], Vec::as_slice)
    }

    /// The first few that the term and the program mention.
    pub fn anywhere(&self) -> &[Head] {
        &self.anywhere
    }
}

fn written_constants(analysis: &Analysis<'_, '_>, term: Term<'_>) -> Vec<Head> {
    let terms = [term].into_iter().chain(analysis.program.rules.iter().flat_map(|it| it.terms()));
    let mut constants = Vec::new();
    for part in terms.flat_map(|term| term.subterms().skip(1)) {
        let is_constant =
            part.size() == 1 && part.variable().is_none() && !analysis.holds_call(part);
        if is_constant && constants.len() < MOST_CONSTANTS && !constants.contains(&part.head()) {
            constants.push(part.head());
        }
    }
    constants
}

impl Families {
    /// The constants of a place that holds this member of a family, and these integers.
    fn constants(
        &self,
        analysis: &Analysis<'_, '_>,
        (member, integers): (Option<Symbol>, Integers),
    ) -> Vec<Head> {
        let Some(member) = member.filter(|_| integers != ALL_INTEGERS) else {
            let least = (integers != 0).then_some(integers.trailing_zeros() as i32);
            return least.map(Head::Integer).into_iter().collect();
        };
        let is_constant = |head: &Head| arity_of(&analysis.program.signature, *head) == 0;
        let members = self.family(member).members().take(MOST_CONSTANTS * MOST_CONSTANTS);
        members.filter(is_constant).take(MOST_CONSTANTS).collect()
    }
}
