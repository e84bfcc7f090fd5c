//! The part of a search tree that makes a readable picture: the ways to the first answers, and then
//! the goals nearest to the top.

use super::drawing::width_of;
use super::tree::{Ending, Node};
use std::collections::BTreeSet;

const MOST_NODES: usize = 120;
/// In pixels.
const MOST_WIDTH: f64 = 2000.0;
/// Of a long way to an answer, so many steps are kept at each end.
const END_STEPS: usize = 30;
const MOST_TRIES: usize = 1000;

fn ancestry(nodes: &[Node], index: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(index), |&it| nodes[it].parent)
}

/// These nodes, each under its nearest ancestor among them.
fn only(nodes: &[Node], child_counts: &[usize], kept: &BTreeSet<usize>) -> Vec<Node> {
    let order: Vec<usize> = kept.iter().copied().collect();
    let mut chosen = Vec::<Node>::new();
    for &index in &order {
        let mut node = Node { left_out: child_counts[index], ..nodes[index].clone() };
        let mut above = ancestry(nodes, index).skip(1).enumerate();
        if let Some((skipped, parent)) =
            above.find_map(|(skipped, it)| Some((skipped, order.binary_search(&it).ok()?)))
        {
            node.parent = Some(parent);
            chosen[parent].left_out -= 1;
            if skipped > 0 {
                node.edge = format!("{} steps", skipped + 1);
            }
        }
        chosen.push(node);
    }
    chosen
}

pub(super) fn excerpt(nodes: &[Node]) -> Vec<Node> {
    let (mut child_counts, mut depths) = (vec![0; nodes.len()], vec![0; nodes.len()]);
    for (index, parent) in
        nodes.iter().enumerate().filter_map(|(index, it)| Some((index, it.parent?)))
    {
        child_counts[parent] += 1;
        depths[index] = depths[parent] + 1;
    }
    let mut by_depth: Vec<usize> = (0..nodes.len()).collect();
    by_depth.sort_by_key(|&it| depths[it]);
    let answers = by_depth.iter().filter(|&&it| matches!(nodes[it].ending, Ending::Answer(_)));
    let mut kept = BTreeSet::new();
    // Answers may take half of the picture, and the shortest way is always drawn.
    for (share, &index) in answers
        .take(MOST_NODES)
        .map(|it| (2, it))
        .chain(by_depth.iter().take(MOST_TRIES).map(|it| (1, it)))
    {
        if kept.contains(&index)
            || share == 1 && nodes[index].parent.is_some_and(|it| !kept.contains(&it))
        {
            continue;
        }
        let is_near_an_end = |&it: &usize| depths[it].min(depths[index] - depths[it]) <= END_STEPS;
        let more: BTreeSet<usize> =
            ancestry(nodes, index).filter(is_near_an_end).chain(kept.iter().copied()).collect();
        let fits = || {
            more.len() <= MOST_NODES / share
                && width_of(&only(nodes, &child_counts, &more)) <= MOST_WIDTH / share as f64
        };
        if kept.is_empty() || fits() {
            kept = more;
        }
    }
    only(nodes, &child_counts, &kept)
}
