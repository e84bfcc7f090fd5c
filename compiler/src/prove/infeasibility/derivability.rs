//! A quick test that no instance of one term rewrites to any instance of another.

use super::memory::hold;
use super::problem::{Goal, OrientedRule, closure, root};
use crate::prove::symbolic::{Effort, Halt};
use crate::rules::{Head, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most comparisons for one pair of terms. After them, the one is taken to reach the other.
const FUEL: usize = 64;

/// A way for a source to reach its target.
#[derive(Clone, Copy, Debug)]
pub enum Way {
    /// Without a step at the root.
    Below,
    /// With this rule as the first step at the root.
    Rule(usize),
}

/// `None` stands for a variable, which may have any root.
type Root = Option<Head>;

pub struct Derivability<'p> {
    rules: &'p [OrientedRule<'p>],
    by_root: FxHashMap<Root, Vec<usize>>,
    every_rule: Vec<usize>,
    /// The roots that a term may come to have, for the root of each right side.
    later_roots: FxHashMap<Root, FxHashSet<Root>>,
}

impl<'p> Derivability<'p> {
    pub fn new(rules: &'p [OrientedRule<'p>], effort: &Effort) -> Result<Self, Halt> {
        let every_rule = (0..rules.len()).collect();
        let mut by_root: FxHashMap<Root, Vec<usize>> = FxHashMap::default();
        for (index, rule) in rules.iter().enumerate() {
            by_root.entry(root(rule.left)).or_default().push(index);
        }
        let mut this = Self { rules, by_root, every_rule, later_roots: FxHashMap::default() };
        let mut entries = 0;
        for start in rules.iter().map(|rule| root(rule.right)) {
            if !this.later_roots.contains_key(&start) {
                let roots = closure(start, |from| {
                    let next = this.candidates(from).map(|index| root(rules[index].right));
                    next.take_while(move |_| from.is_some()).inspect(|_| effort.note(2))
                });
                entries += roots.len();
                effort.spend(1)?;
                hold(effort, entries * 2 * size_of::<Root>())?;
                this.later_roots.insert(start, roots);
            }
        }
        Ok(this)
    }

    /// The rules that may apply at the root of an instance of a term with this root.
    fn candidates(&self, root: Root) -> impl Iterator<Item = usize> {
        let rules = |root| self.by_root.get(&root).map_or(&[][..], Vec::as_slice);
        let (own, shared) = match root {
            Some(_) => (rules(root), rules(None)),
            None => (&self.every_rule[..], &[][..]),
        };
        own.iter().chain(shared).copied()
    }

    /// The ways that are not ruled out.
    pub fn ways(&self, goal: Goal<'_>, effort: &Effort) -> impl Iterator<Item = Way> {
        self.all_ways(goal[0]).filter(move |&way| {
            let mut fuel = FUEL;
            let open = self.is_open(goal, way, &mut fuel);
            effort.note(2 + 2 * (FUEL - fuel));
            open
        })
    }

    fn all_ways(&self, source: Term<'_>) -> impl Iterator<Item = Way> {
        [Way::Below].into_iter().chain(self.candidates(root(source)).map(Way::Rule))
    }

    fn is_open(&self, [source, target]: Goal<'_>, way: Way, fuel: &mut usize) -> bool {
        let Way::Rule(index) = way else { return self.may_reach_below(source, target, fuel) };
        let rule = &self.rules[index];
        let later = &self.later_roots[&root(rule.right)];
        (root(target).is_none() || later.contains(&None) || later.contains(&root(target)))
            && self.may_reach_below(source, rule.left, fuel)
    }

    fn may_reach_below(&self, source: Term<'_>, target: Term<'_>, fuel: &mut usize) -> bool {
        let (Some(from), Some(to)) = (root(source), root(target)) else { return true };
        from == to
            && source.arguments().zip(target.arguments()).all(|(source, target)| {
                self.all_ways(source).any(|way| {
                    *fuel = fuel.saturating_sub(1);
                    *fuel == 0 || self.is_open([source, target], way, fuel)
                })
            })
    }
}
