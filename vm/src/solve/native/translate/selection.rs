//! The `narrow` instruction: a selector's chain of tests, unfolded into a tree.
//!
//! On each branch the viable clauses are a constant, so a leaf knows what [`Selector::select`] or
//! [`Selector::choose`] would give. The tree grows breadth first to a size that is linear in the
//! chain. Branches beyond that, and the rarer outcomes, are left to the interpreter.

use super::Translator;
use super::paths::{Fact, Path, Target};
use crate::code::{ProcedureId, Use};
use crate::native::Emit;
use crate::solve::FEW_BLOCKERS;
use crate::solve::native::layout::{
    BLOCKER_ASKING, BLOCKER_VARIABLE, HAS_REFLECTED, IS_RERUN, NARROWING_STEPS, REWRITES,
};
use crate::solve::native::unit::reason;
use crate::solve::select::chain::{Arm, Test};
use crate::solve::select::{Matching, Selector};
use crate::term::layout::RESULT_BIT;
use crate::{Symbol, Value};
use cranelift_codegen::ir;
use cranelift_codegen::ir::condcodes::IntCC;
use std::collections::VecDeque;

/// The tree may make this many tests for each of the chain's, and a few more.
const COPIES: usize = 3;
const SPARE_TESTS: usize = 12;
/// Up to this many arms are tried one by one.
const FEW_ARMS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Arguments,
    Result,
    /// With the clauses that have yet to be checked.
    Prechecks(u64),
}

#[derive(Clone)]
struct Branch {
    path: Path,
    stage: Stage,
    next: u32,
    viable: u64,
    /// The clauses that may yet simplify the call, once the arguments have been looked at.
    candidates: u64,
    /// Each with the clauses that ask about it.
    blockers: Vec<(ir::Value, u64)>,
    /// The chain's further registers, each as an argument of a term.
    parts: Vec<(u32, (ir::Value, Symbol, usize))>,
}

struct Tree<'s> {
    selector: &'s Selector,
    offset: u32,
    ends_attempt: bool,
    growing: VecDeque<Branch>,
    tests_left: usize,
    /// Takes the viable clauses and the parameters, and leaves the rest to Rust.
    selected: Option<ir::Block>,
}

impl<'t> Translator<'t> {
    pub fn selector(&self) -> Option<&'t Selector> {
        self.tables.selectors[self.outline.id as usize].as_deref().filter(|it| it.index.is_none())
    }

    /// The parameter that selection looks at first.
    pub fn first_tested(&self) -> Option<Use> {
        let selector = self.selector()?;
        selector.chain.tests.get(selector.argument_tests as usize).map(|test| Use(test.register))
    }

    pub fn parameters(&mut self) -> Vec<ir::Value> {
        let count = self.module.procedures[self.outline.id as usize].parameters;
        (0..count).map(|register| self.get(Use(register))).collect()
    }

    pub fn select(&mut self, offset: u32, ends_attempt: bool) {
        let Some(selector) = self.selector() else { return self.leave(offset) };
        let mut viable = selector.rules & selector.narrowing;
        if !self.module.is_prolog {
            self.leave_unusual_call(selector, offset);
            viable = selector.all;
        }
        let root = Branch {
            path: self.path.clone(),
            stage: Stage::Arguments,
            next: selector.argument_tests,
            viable,
            candidates: 0,
            blockers: Vec::new(),
            parts: Vec::new(),
        };
        let size = selector.chain.tests.len() + selector.prechecked.count_ones() as usize;
        let tests_left = COPIES * size + SPARE_TESTS;
        let mut tree = Tree {
            selector,
            offset,
            ends_attempt,
            growing: VecDeque::new(),
            tests_left,
            selected: None,
        };
        self.grow(&mut tree, root);
        while let Some(branch) = tree.growing.pop_front() {
            self.path = branch.path.clone();
            self.switch(branch.path.block);
            self.grow(&mut tree, branch);
        }
        if let Some(block) = tree.selected {
            let words = self.start(block, false);
            self.store_registers((0..).zip(words[1..].iter().copied()));
            let mut exit = self.exit(
                if ends_attempt { reason::ATTEMPTED } else { reason::SELECTED },
                self.outline.id,
            );
            exit.1[1] = words[0];
            self.jump(exit);
        }
    }

    fn result(&mut self, selector: &Selector) -> ir::Value {
        let result = self.get(Use(selector.parameters - 1));
        self.resolve(result)
    }

    /// Goes on with a call that need not stay irreducible, and whose arguments hold no call that
    /// could matter to the order of rules.
    fn leave_unusual_call(&mut self, selector: &Selector, offset: u32) {
        let result = self.result(selector);
        let departure = self.departure(offset);
        let must_stay = self.is_irreducible_mark(result);
        self.jump_if(must_stay, &departure);
        if selector.has_shadowed {
            let has_reflected = self.flag(HAS_REFLECTED);
            self.jump_if(has_reflected, &departure);
        }
    }

    /// A branch from the current path, to be grown later.
    fn sprout(&mut self, tree: &mut Tree<'_>, mut branch: Branch) -> Target {
        branch.path = Path { block: self.block(0), ..self.path.clone() };
        let target = (branch.path.block, Vec::new());
        tree.growing.push_back(branch);
        target
    }

    /// Goes on to the branch's next test, or to its end.
    fn grow(&mut self, tree: &mut Tree<'_>, mut branch: Branch) {
        let selector = tree.selector;
        loop {
            let is_decided = branch.viable & branch.viable.wrapping_sub(1) == 0;
            let sees_all = branch.stage == Stage::Arguments && !self.module.is_prolog;
            let test =
                selector.chain.tests.get(branch.next as usize).filter(|_| sees_all || !is_decided);
            match (branch.stage, test) {
                (Stage::Prechecks(unchecked), _) if is_decided || unchecked == 0 => {
                    return self.leaf(tree, branch);
                }
                (Stage::Arguments | Stage::Result, Some(test))
                    if branch.viable & test.asking == 0 =>
                {
                    branch.next = test.next;
                }
                (Stage::Prechecks(_), _) | (_, Some(_)) if tree.tests_left == 0 => {
                    return self.leave(tree.offset);
                }
                (Stage::Prechecks(unchecked), _) => {
                    tree.tests_left -= 1;
                    let clause = unchecked.trailing_zeros();
                    branch.stage = Stage::Prechecks(unchecked & (unchecked - 1));
                    let viable = branch.viable & !(1 << clause);
                    let fails = self.sprout(tree, Branch { viable, ..branch.clone() });
                    selector.prechecks[clause as usize]
                        .iter()
                        .for_each(|&it| self.precheck(it, &fails));
                }
                (_, Some(test)) => return self.test(tree, branch, test),
                (Stage::Arguments, None) if sees_all => {
                    if !self.end_arguments(tree, &mut branch) {
                        return;
                    }
                }
                (_, None) => branch.stage = Stage::Prechecks(branch.viable & selector.prechecked),
            }
        }
    }

    fn test(&mut self, tree: &mut Tree<'_>, branch: Branch, test: &Test) {
        tree.tests_left -= 1;
        let term = match branch.parts.iter().rfind(|part| part.0 == test.register) {
            Some(&(_, (term, symbol, index))) => self.argument(term, symbol, index),
            None => self.get(Use(test.register)),
        };
        let [bound, unbound] = [(); 2].map(|()| (self.block(0), Vec::new()));
        let resolved = if self.fact(term).is_some() {
            let is_variable = self.is_variable(term);
            self.branch(is_variable, &unbound, &bound);
            term
        } else {
            self.follow(term, |_, _| {}, &bound, &unbound).variable
        };
        self.replace(term, resolved, Fact::Resolved);
        let passed = Branch { next: test.next, ..branch.clone() };
        let mut blocked =
            Branch { path: Path { block: unbound.0, ..self.path.clone() }, ..passed.clone() };
        blocked.blockers.push((resolved, test.asking));

        self.switch(bound.0);
        self.learn(resolved, Fact::Bound);
        let is_first =
            branch.stage == Stage::Arguments && branch.next == tree.selector.argument_tests;
        let (mut integers, mut symbols) = (Vec::new(), Vec::new());
        for arm in
            test.arms.iter().filter(|arm| arm.viable & test.asking & branch.viable != 0 || is_first)
        {
            let (key, taken) = (
                Value::from_bits(arm.key.bits),
                self.take_arm(tree, &branch, resolved, arm, is_first),
            );
            match key.symbol() {
                Some(symbol) => symbols.push((u64::from(symbol.0), taken)),
                None => integers.push((key.bits(), taken)),
            }
        }
        let (viable, with_integer) =
            (branch.viable & !test.asking, branch.viable & test.other_integers);
        let mut missed = self.sprout(tree, Branch { viable, ..passed.clone() });
        if with_integer != viable {
            // An arm that was left out above is an integer's that no viable clause asks for, so
            // none admits all integers either.
            let (integer, block) =
                (self.sprout(tree, Branch { viable: with_integer, ..passed }), self.block(0));
            self.aside(block, |this| {
                let is_integer = this.is_integer(resolved);
                this.branch(is_integer, &integer, &missed);
            });
            missed = (block, Vec::new());
        }
        tree.growing.push_back(blocked);
        if !symbols.is_empty() {
            let (tag, other) = (self.tag(resolved), (self.block(0), Vec::new()));
            self.search(tag, &mut symbols, &other);
            self.switch(other.0);
        }
        self.search(resolved, &mut integers, &missed);
    }

    fn take_arm(
        &mut self,
        tree: &mut Tree<'_>,
        branch: &Branch,
        term: ir::Value,
        arm: &Arm,
        is_first: bool,
    ) -> Target {
        let mut taken =
            Branch { next: arm.next, viable: branch.viable & arm.viable, ..branch.clone() };
        let symbol = Symbol(Value::from_bits(arm.key.bits).tag());
        let part =
            |index: u16| (u32::from(arm.first_register + index), (term, symbol, index.into()));
        taken.parts.extend((0..arm.unpacked).map(part));
        // Where the interpreter takes a shortcut, the clauses' code makes the later tests.
        let shortcut = &self.tables.shortcuts[self.outline.id as usize];
        if is_first
            && shortcut.keys.iter().any(|key| (key.mask, key.bits) == (arm.key.mask, arm.key.bits))
        {
            taken.stage = Stage::Prechecks(taken.viable & tree.selector.prechecked);
        }
        self.sprout(tree, taken)
    }

    /// Jumps by a word's value.
    fn search(&mut self, word: ir::Value, arms: &mut [(u64, Target)], otherwise: &Target) {
        if arms.len() > FEW_ARMS {
            arms.sort_unstable_by_key(|arm| arm.0);
            let ((lower, upper), block) = (arms.split_at_mut(arms.len() / 2), self.block(0));
            let is_lower = self.compare(IntCC::UnsignedLessThan, word, upper[0].0);
            self.jump_if(is_lower, &(block, Vec::new()));
            self.aside(block, |this| this.search(word, lower, otherwise));
            return self.search(word, upper, otherwise);
        }
        for (key, target) in arms {
            let is_same = self.equals(word, *key);
            self.jump_if(is_same, target);
        }
        self.jump(otherwise.clone());
    }

    /// Simplifies if a rule matches, and says whether the result has yet to be looked at.
    fn end_arguments(&mut self, tree: &mut Tree<'_>, branch: &mut Branch) -> bool {
        let selector = tree.selector;
        let blocked = branch.blockers.iter().fold(0, |bits, blocker| bits | blocker.1);
        branch.candidates = branch.viable & selector.simplifying;
        if let Some(clause) = selector.first_match(branch.candidates, blocked, Matching::Eager) {
            match tree.ends_attempt {
                true => self.leave(tree.offset),
                false => self.apply(selector, clause, REWRITES),
            }
            return false;
        }
        if branch.viable & selector.rules == 0 {
            self.leave(tree.offset);
            return false;
        }
        let result = self.result(selector);
        if !self.is_bound(result) {
            let (waits, is_unknown) = (self.block(0), self.is_variable(result));
            self.jump_if(is_unknown, &(waits, Vec::new()));
            self.aside(waits, |this| {
                let target = this.hand_over(tree, branch);
                this.jump(target);
            });
            self.learn(result, Fact::Bound);
        }
        (branch.stage, branch.next) = (Stage::Result, selector.result_tests);
        branch.viable &= selector.narrowing;
        true
    }

    /// Enters the one clause that a call takes, and counts that.
    fn apply(&mut self, selector: &Selector, clause: usize, count: usize) {
        self.count(count);
        self.clear_flag(IS_RERUN);
        let target = self.target(selector.entries[clause]);
        self.jump(target);
    }

    /// The way to have Rust go on with the call, as it has been selected.
    fn hand_over(&mut self, tree: &mut Tree<'_>, branch: &Branch) -> Target {
        let blockers = branch.wanted_blockers();
        if blockers.len() > FEW_BLOCKERS {
            return self.departure(tree.offset);
        }
        let (stack, length) =
            ((self.pointers.solver, self.layout.blockers), self.number(blockers.len() as u64));
        self.set_length(stack, length);
        let items = self.load(stack.0, stack.1.items);
        for (index, (variable, asking)) in blockers.into_iter().enumerate() {
            let (start, asking) = (index * stack.1.item_size, self.number(asking));
            self.store(items, start + BLOCKER_VARIABLE, variable);
            self.store(items, start + BLOCKER_ASKING, asking);
        }
        let mut words = vec![self.number(branch.viable & tree.selector.narrowing)];
        words.extend(self.parameters());
        let block = *tree.selected.get_or_insert_with(|| self.block(words.len()));
        (block, words)
    }

    /// The end of a branch. For equations the result is bound, and this is the start of
    /// [`step`](crate::solve::Solver::step).
    fn leaf(&mut self, tree: &mut Tree<'_>, branch: Branch) {
        let (selector, viable) = (tree.selector, branch.viable);
        if self.module.is_prolog {
            return self.try_clauses(viable);
        }
        let blockers = branch.wanted_blockers();
        let may_step = !tree.ends_attempt && (!selector.has_lemmas || blockers.is_empty());
        if may_step && viable == 0 {
            return self.fail();
        }
        let in_rust = (self.block(0), Vec::new());
        if may_step && viable.is_power_of_two() {
            let result = self.result(selector);
            let range = self.module.procedures[self.outline.id as usize].range;
            let mut is_used = range.low().is_some() || range.high().is_some();
            if is_used {
                let is_number = self.is_small(result);
                self.jump_if(is_number, &in_rust);
            }
            // A test may have to wait for the call that gives such a variable its value.
            let rules = if selector.peeks { 0 } else { viable & selector.rules };
            for (variable, _) in
                blockers.into_iter().filter(|it| rules != 0 && it.1 & rules == rules)
            {
                let unbound = self.unbound(variable);
                let is_result = self.has_bit(unbound.mark, RESULT_BIT);
                self.jump_if(is_result, &in_rust);
                is_used = true;
            }
            self.apply(selector, viable.trailing_zeros() as usize, NARROWING_STEPS);
            if !is_used {
                return;
            }
            self.switch(in_rust.0);
        }
        let target = self.hand_over(tree, &branch);
        self.jump(target);
    }

    pub fn own_id(&self) -> ProcedureId {
        ProcedureId(self.outline.id)
    }
}

impl Branch {
    /// The blockers that could change the selection.
    fn wanted_blockers(&self) -> Vec<(ir::Value, u64)> {
        let clauses = self.viable | self.candidates;
        self.blockers.iter().copied().filter(|blocker| blocker.1 & clauses != 0).collect()
    }
}
