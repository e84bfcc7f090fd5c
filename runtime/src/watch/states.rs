//! The first states of a state search, as a tree of shortest paths and the other steps as links.

use super::Watch;
use super::drawing::Link;
use super::tree::{Ending, Node};
use std::sync::Arc;
use strait_vm::search::states::OutlineState;

#[derive(Debug, Default)]
pub(super) struct StateGraph {
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
}

/// `line N`, from `FILE:N: RULE`.
fn label(rule: &str) -> String {
    let mut places = rule.split(": ").filter_map(|part| part.rsplit_once(':'));
    let line = places.find_map(|(_, line)| line.parse::<u32>().ok());
    line.map_or(String::new(), |line| format!("line {line}"))
}

impl Watch {
    /// Takes these states, with their texts, as the picture of the latest search.
    pub(crate) fn show_states(
        &self,
        states: &[OutlineState],
        texts: Vec<String>,
        rules: &[Arc<str>],
    ) {
        let node = |(state, text): (&OutlineState, String)| {
            let ending = match state {
                OutlineState { matches: true, .. } => Ending::Answer(text.clone()),
                OutlineState { is_complete: false, .. } => Ending::CutOff,
                _ => Ending::Choice(0),
            };
            Node { goals: vec![text], ending, ..Node::default() }
        };
        let (mut nodes, mut links): (Vec<Node>, _) =
            (states.iter().zip(texts).map(node).collect(), Vec::new());
        for (from, state) in states.iter().enumerate() {
            for &(rule, to) in &state.steps {
                let label = label(&rules[rule as usize]);
                if to > from && nodes[to].parent.is_none() {
                    (nodes[to].parent, nodes[to].edge) = (Some(from), label);
                } else {
                    links.push(Link { from, to, label });
                }
            }
        }
        self.outputs().states = Some(StateGraph { nodes, links });
    }
}
