//! Which values are well formed, in a language without types.
//!
//! A *place* is an argument or a result, of a function or of a constructor in another place. Rules
//! unify places: in `size(node(L, R)) -> size(L) + size(R).`, `L` stands both in the first of `node`
//! and in the first of `size`. Each call of a function from outside its own recursion gets a copy
//! of its places, so two lists that are passed to `append` stay unrelated.
//!
//! Constructors that share any place are one *family*, and a place ranges over its whole family.
//! An integer joins the family of its place, as Peano's `0` does, but links no two families.

mod constants;
mod graph;
mod inference;

pub use constants::Constants;
pub(super) use inference::needs_integers;

use super::exhaustiveness::ANYTHING;
use super::{Analysis, Role};
use crate::rules::{Head, Symbol};
use graph::{ALL_INTEGERS, Graph, Integers, Place};
use inference::Inference;
use petgraph::graph::DiGraph;

#[derive(Clone, Debug, Default)]
struct Family {
    /// In ascending order.
    constructors: Vec<Symbol>,
    integers: Integers,
    /// Whether it must have members that the program does not show, as a lone constant must, or a
    /// lone constructor that leads back to itself.
    is_open: bool,
}

impl Family {
    fn is_lone(&self) -> bool {
        self.constructors.len() == 1 && self.integers == 0
    }

    fn members(&self) -> impl Iterator<Item = Head> {
        let integers = (0..31).take_while(|it| self.integers >> it != 0);
        let integers = integers.filter(|it| self.integers >> it & 1 == 1).map(Head::Integer);
        self.constructors.iter().map(|&symbol| Head::Symbol(symbol)).chain(integers)
    }
}

#[derive(Debug)]
pub(crate) struct Families {
    /// For each symbol, the index of its family.
    labels: Vec<u32>,
    families: Vec<Family>,
}

impl Families {
    /// None if it would take too long.
    pub fn infer(analysis: &Analysis<'_, '_>) -> Option<Self> {
        Some(Self::in_graph(analysis, &mut Inference::of(analysis)?.graph))
    }

    fn in_graph(analysis: &Analysis<'_, '_>, graph: &mut Graph) -> Self {
        let (signature, labels) = (&analysis.program.signature, graph.families.clone());
        let labels = labels.into_labeling();
        let mut all = Self { families: vec![Family::default(); labels.len()], labels };
        for symbol in signature.symbols().filter(|&it| analysis.role(it) == Role::Constructor) {
            all.family_mut(symbol).constructors.push(symbol);
        }
        for (_, member, integers) in graph.all_contents() {
            all.family_mut(member).integers |= integers;
        }
        for symbol in signature.symbols().filter(|&it| signature.arity(it) == 0) {
            all.family_mut(symbol).is_open = all.family(symbol).is_lone();
        }
        all.find_endless(analysis, graph);
        all
    }

    fn find_endless(&mut self, analysis: &Analysis<'_, '_>, graph: &mut Graph) {
        let lone = graph.all_contents().filter(|it| self.family(it.1).is_lone());
        let lone: Vec<(Place, Symbol)> = lone.map(|(place, member, _)| (place, member)).collect();
        let mut nesting = DiGraph::<Symbol, ()>::new();
        lone.iter().for_each(|&(_, symbol)| _ = nesting.add_node(symbol));
        for (outer, &(place, symbol)) in nesting.node_indices().zip(&lone) {
            let Some(first) = graph.arguments(place, symbol) else { continue };
            for argument in (first..).take(analysis.program.signature.arity(symbol)) {
                let argument = graph.root(argument);
                if let Ok(inner) = lone.binary_search_by_key(&argument, |it| it.0) {
                    nesting.add_edge(outer, (inner as u32).into(), ());
                }
            }
        }
        if nesting.edge_count() == 0 {
            return;
        }
        for cycle in petgraph::algo::kosaraju_scc(&nesting) {
            if cycle.len() > 1 || nesting.contains_edge(cycle[0], cycle[0]) {
                cycle.iter().for_each(|&node| self.family_mut(nesting[node]).is_open = true);
            }
        }
    }

    fn family(&self, symbol: Symbol) -> &Family {
        &self.families[self.labels[symbol.index()] as usize]
    }

    fn family_mut(&mut self, symbol: Symbol) -> &mut Family {
        &mut self.families[self.labels[symbol.index()] as usize]
    }

    /// A well-formed head, or [`ANYTHING`], that may stand where only those `present` (ascending)
    /// are matched.
    pub fn absent(&self, present: &[Head]) -> Option<Head> {
        let Some(&Head::Symbol(last)) = present.last() else { return Some(ANYTHING) };
        let family = self.family(last);
        let is_foreign = |head: &Head| matches!(*head, Head::Symbol(it) if !std::ptr::eq(self.family(it), family));
        if family.integers == ALL_INTEGERS || family.is_open || present.iter().any(is_foreign) {
            return Some(ANYTHING);
        }
        family.members().find(|member| present.binary_search(member).is_err())
    }

    /// Whether the arithmetic in a function's rules, and its tests of order, only meet integers.
    pub fn has_integer_operands(&self, function: Symbol) -> bool {
        self.family(function).constructors.is_empty()
    }

    /// Whether `true` and `false` share their places with nothing else.
    pub fn has_plain_booleans(&self) -> bool {
        self.absent(&[Symbol::FALSE, Symbol::TRUE].map(Head::Symbol)).is_none()
    }
}
