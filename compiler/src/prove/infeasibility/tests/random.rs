//! Every method, alone, against brute-force rewriting on seeded random systems.

use super::super::*;
use crate::rules::{Head, Origin, Rule, RuleKind, Symbol};
use std::collections::{BTreeMap, HashMap};

const SYMBOLS: [(&str, usize); 5] = [("a", 0), ("b", 0), ("f", 1), ("g", 1), ("h", 2)];
const VARIABLES: &[&str] = &["x", "y"];

struct Generator<'a> {
    state: u64,
    arena: &'a Bump,
    symbols: Vec<Symbol>,
}

impl<'a> Generator<'a> {
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % bound
    }

    fn term(&mut self, depth: usize, variable_odds: usize) -> Term<'a> {
        if self.below(variable_odds) == 0 {
            return Term::new(self.arena, Head::Variable(self.below(2) as u32), &[]);
        }
        let index = self.below(if depth == 0 { 2 } else { SYMBOLS.len() });
        let arguments: Vec<_> = (0..SYMBOLS[index].1).map(|_| self.term(depth - 1, 2)).collect();
        Term::new(self.arena, Head::Symbol(self.symbols[index]), &arguments)
    }

    fn conditions(&mut self, count: usize, relations: &[Relation]) -> &'a [Condition<'a>] {
        self.arena.alloc_slice_fill_with(count, |_| Condition {
            relation: relations[self.below(relations.len())],
            left: self.term(2, 6),
            right: self.term(1, 5),
        })
    }

    fn question(seed: u64, arena: &'a Bump) -> (RuleSet<'a>, &'a [Condition<'a>]) {
        use Relation::{Converts, Joins, Reaches};
        let mut rules = RuleSet::new(Syntax::Ari);
        let symbols = SYMBOLS.map(|(name, arity)| rules.signature.intern(name, arity).unwrap());
        let mut random = Self { state: seed, arena, symbols: symbols.into() };
        let kinds: [&[_]; 6] = [
            &[Reaches],
            &[Reaches],
            &[Reaches],
            &[Joins],
            &[Converts],
            &[Reaches, Joins, Converts],
        ];
        let relations = kinds[seed as usize % kinds.len()];
        for _ in 0..2 + random.below(3) {
            let (left, right, count) = (random.term(2, 30), random.term(2, 5), random.below(5) / 2);
            let (conditions, origin) = (random.conditions(count, relations), Origin::default());
            let (kind, variables) = (RuleKind::Rewrite, VARIABLES);
            rules.rules.push(Rule { kind, left, right, conditions, variables, origin });
        }
        let count = 1 + random.below(2);
        let conditions = random.conditions(count, relations);
        (rules, conditions)
    }
}

/// The ground terms of at most four nodes, numbered by size. They fit the bits of a `u64`.
struct Universe {
    terms: Vec<(Symbol, Vec<usize>)>,
    numbers: HashMap<(Symbol, Vec<usize>), usize>,
    /// Variables stand for this many of the smallest terms.
    values: usize,
}

type Instance = (Relation, usize, usize);

impl Universe {
    fn new(rules: &RuleSet) -> Self {
        let (mut terms, mut sizes) = (Vec::new(), Vec::new());
        for size in 1..=4 {
            for (name, arity) in SYMBOLS {
                let known = sizes.len();
                for arguments in
                    model::tuples(known.max(1), arity).filter(|_| known > 0 || arity == 0)
                {
                    if 1 + arguments.iter().map(|&term| sizes[term]).sum::<usize>() == size {
                        terms.push((rules.signature.find(name, arity).unwrap(), arguments));
                        sizes.push(size);
                    }
                }
            }
        }
        let numbers = terms.iter().cloned().zip(0..).collect();
        Self { terms, numbers, values: sizes.iter().filter(|&&size| size <= 3).count() }
    }

    fn number(&self, term: Term, values: &[usize]) -> Option<usize> {
        let Some(symbol) = term.symbol() else { return Some(values[term.variable()? as usize]) };
        let arguments = term.arguments().map(|argument| self.number(argument, values));
        self.numbers.get(&(symbol, arguments.collect::<Option<_>>()?)).copied()
    }

    fn instances(&self, conditions: &[Condition]) -> Vec<Vec<Instance>> {
        let instance = |values: Vec<usize>| {
            let number = |term| self.number(term, &values);
            conditions
                .iter()
                .map(|c| Some((c.relation, number(c.left)?, number(c.right)?)))
                .collect()
        };
        model::tuples(self.values, VARIABLES.len()).filter_map(instance).collect()
    }

    /// Whether the conditions hold by steps that stay within the universe.
    fn satisfies(&self, rules: &RuleSet, conditions: &[Condition]) -> bool {
        let steps = rules.rules.iter().flat_map(|rule| {
            let step =
                Condition { relation: Relation::Reaches, left: rule.left, right: rule.right };
            self.instances(&[&[step], rule.conditions].concat())
        });
        let steps: Vec<_> = steps.collect();
        let mut reach: Vec<u64> = (0..self.terms.len()).map(|term| 1 << term).collect();
        loop {
            let mut convert = reach.clone();
            for (from, to) in pairs(reach.len()).filter(|&(from, to)| reach[from] >> to & 1 == 1) {
                convert[to] |= 1 << from;
            }
            close(&mut convert);
            let holds = |&(relation, left, right): &Instance| match relation {
                Relation::Reaches => reach[left] >> right & 1 == 1,
                Relation::Joins => reach[left] & reach[right] != 0,
                _ => convert[left] >> right & 1 == 1,
            };
            let mut next = reach.clone();
            for step in steps.iter().filter(|step| step[1..].iter().all(holds)) {
                next[step[0].1] |= 1 << step[0].2;
            }
            for (from, to) in pairs(reach.len()) {
                let ((f, sources), (g, targets)) = (&self.terms[from], &self.terms[to]);
                if f == g && sources.iter().zip(targets).all(|(&s, &t)| reach[s] >> t & 1 == 1) {
                    next[from] |= 1 << to;
                }
            }
            close(&mut next);
            if next == reach {
                return self.instances(conditions).iter().any(|goal| goal.iter().all(holds));
            }
            reach = next;
        }
    }
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count * count).map(move |index| (index / count, index % count))
}

fn close(relation: &mut [u64]) {
    for (middle, from) in pairs(relation.len()) {
        if relation[from] >> middle & 1 == 1 {
            relation[from] |= relation[middle];
        }
    }
}

#[test]
fn no_proof_is_refuted_and_every_solution_replays() {
    let systems =
        std::env::var("STRAIT_RANDOM_SYSTEMS").map_or(150, |count| count.parse().unwrap());
    let (budget, mut tally) = (Budget::default(), BTreeMap::<_, u64>::new());
    for seed in 0..systems {
        let arena = Bump::new();
        let (rules, conditions) = Generator::question(seed, &arena);
        let question = Question { rules: &rules, conditions, variable_names: VARIABLES };
        let by_force = Universe::new(&rules).satisfies(&rules, conditions);
        let (mut feasible, mut provers) = (by_force, Vec::new());
        for (mut method, problem) in question.portfolio(&arena) {
            let verdict =
                question.attempt(&mut method, &problem, &Effort::new(&budget, FIRST_TURN));
            let name = match method {
                Method::Search(Scope::Values) => "values",
                Method::Search(Scope::Exhaustive) | Method::SearchPart(_) => "search",
                Method::Model(_) => "model",
                Method::Linear(_) => "linear",
                Method::Saturation { .. } => "saturation",
            };
            match verdict {
                Ok(Verdict::Infeasible(_)) => provers.push(name),
                Ok(_) => feasible = true,
                Err(_) => continue,
            }
            *tally.entry(name).or_default() += 1;
        }
        assert!(!feasible || provers.is_empty(), "seed {seed}: {provers:?} proved a falsehood");
        *tally.entry("brute force").or_default() += u64::from(by_force);

        // Forward rules allow no step that replay could reject.
        let (problem, effort) =
            (Problem::new(&arena, &rules, conditions), Effort::new(&budget, FIRST_TURN));
        if let Ok(Outcome::Solved(events)) =
            search::search(&problem, Scope::Exhaustive, &arena, &effort)
        {
            let witness = Witness::build(&rules, conditions, &problem, &events, &effort).unwrap();
            assert!(replay::replays(&witness, &rules, conditions), "seed {seed}");
        }
    }
    assert!(tally.len() == 6 && tally.values().all(|&count| count > systems / 16), "{tally:?}");
}
