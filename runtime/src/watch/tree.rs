//! The first nodes of a search tree, as they are reported.

use std::collections::HashMap;
use strait_vm::observer::Branch;

/// A tree is recorded further in the hope of an answer.
const ENOUGH_NODES: usize = 1000;
const MOST_NODES: usize = 50_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) enum Ending {
    /// The search or the picture stopped here.
    #[default]
    CutOff,
    /// With this many alternatives that are not accounted for.
    Choice(u32),
    Answer(String),
    Failed,
    Pruned(&'static str),
}

/// A goal. Its parent comes before it.
#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    pub parent: Option<usize>,
    /// The step that leads here.
    pub edge: String,
    pub goals: Vec<String>,
    pub bindings: Vec<String>,
    pub ending: Ending,
    /// How many of its branches the picture leaves out.
    pub left_out: usize,
}

#[derive(Debug, Default)]
pub(super) struct Tree {
    nodes: Vec<Node>,
    /// The last node of each branch that still fits the picture.
    tips: HashMap<usize, usize>,
    /// The highest branch that has been placed or left out.
    newest: usize,
    has_answer: bool,
}

impl Tree {
    pub fn new(goals: Vec<String>) -> Self {
        Self {
            nodes: vec![Node { goals, ..Node::default() }],
            tips: [(0, 0)].into(),
            ..Self::default()
        }
    }

    pub fn is_full(&self) -> bool {
        self.nodes.len() >= if self.has_answer { ENOUGH_NODES } else { MOST_NODES }
    }

    /// On a branch's first report, the node of its choice, which then has one alternative less.
    fn leave_choice(&mut self, branch: Branch) -> Option<usize> {
        let is_new = branch.number > self.newest && !self.is_full();
        self.newest = self.newest.max(branch.number);
        let parent = *self.tips.get(&branch.parent).filter(|_| is_new)?;
        if let Ending::Choice(left) = &mut self.nodes[parent].ending {
            *left = left.saturating_sub(1);
        }
        Some(parent)
    }

    fn grow(&mut self, branch: Branch, parent: usize, edge: &str, goal: &str) {
        self.tips.insert(branch.number, self.nodes.len());
        let (edge, goals) = (edge.into(), vec![goal.into()]);
        self.nodes.push(Node { parent: Some(parent), edge, goals, ..Node::default() });
    }

    pub fn step(&mut self, branch: Branch, edge: &str, step: &str) {
        let parent = match self.tips.remove(&branch.number) {
            Some(tip) if !self.is_full() => {
                self.nodes[tip].ending = Ending::Choice(0);
                Some(tip)
            }
            _ => self.leave_choice(branch),
        };
        parent.into_iter().for_each(|parent| self.grow(branch, parent, edge, step));
    }

    pub fn state(&mut self, branch: Branch, goals: &[String], bindings: &[String]) {
        if let Some(&tip) = self.tips.get(&branch.number).filter(|&&tip| tip > 0) {
            self.nodes[tip].bindings = bindings.to_vec();
            if !goals.is_empty() {
                self.nodes[tip].goals = goals.to_vec();
            }
        }
    }

    pub fn end(&mut self, branch: Branch, ending: Ending) {
        // A branch that fails before its first step is not worth a node.
        if let Some(parent) = self.leave_choice(branch).filter(|_| ending != Ending::Failed) {
            self.grow(branch, parent, "case", "a test decided");
        }
        match self.tips.get(&branch.number) {
            // The root keeps the goal as its text.
            Some(0) if matches!(ending, Ending::Answer(_)) => {
                self.nodes[0].ending = Ending::Choice(0);
                self.grow(branch, 0, "", "");
                self.end(branch, ending);
            }
            Some(&tip) => {
                self.has_answer |= matches!(ending, Ending::Answer(_));
                self.nodes[tip].ending = ending;
            }
            None => {}
        }
    }

    /// The nodes, with what the search left open marked as such. In a search that was exhausted
    /// and fits the picture, only the loop check leaves a goal open.
    pub fn finished(&self, is_exhausted: bool) -> Vec<Node> {
        let open =
            if is_exhausted && !self.is_full() { Ending::Pruned("loop") } else { Ending::CutOff };
        let mut nodes = self.nodes.clone();
        let mut is_leaf = vec![true; nodes.len()];
        nodes.iter().filter_map(|node| node.parent).for_each(|parent| is_leaf[parent] = false);
        for (index, is_leaf) in is_leaf.into_iter().enumerate() {
            match (&nodes[index].ending, is_leaf) {
                (Ending::Choice(0), true) => nodes[index].ending = Ending::Failed,
                (Ending::Choice(_) | Ending::CutOff, true) => nodes[index].ending = open.clone(),
                (Ending::Choice(1..), false) => {
                    nodes.push(Node {
                        parent: Some(index),
                        ending: open.clone(),
                        ..Node::default()
                    });
                }
                _ => {}
            }
        }
        nodes
    }
}
