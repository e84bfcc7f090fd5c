//! All complete strategies agree with each other, and with naive rewriting, on random programs.

use fastrand::Rng;
use std::collections::BTreeSet;
use strait::{Answer, Engine, Error, Program, SearchOrder, SolveOptions, Stop, Strategy};
use strait_tests::random::{Generator, ground_terms};
use strait_tests::reference::{Rule, Rules};
use strait_tests::seeds;
use strait_tests::setups::{HAS_NATIVE_CODE, Setup, Trial};
use strait_tests::tree::{Substitution, Tree, apply};

const STRATEGIES: [Strategy; 6] = [
    Strategy::Auto,
    Strategy::Narrowing,
    Strategy::Basic,
    Strategy::Normalizing,
    Strategy::Decomposition,
    Strategy::GoalDirected,
];
const ORDERS: [SearchOrder; 4] =
    [SearchOrder::Fair, SearchOrder::DepthFirst, SearchOrder::BreadthFirst, SearchOrder::Smallest];
const MOST_ANSWERS: usize = 8;

/// The first answers, and whether they are all.
fn solve(engine: &mut Engine, goal: &str, options: &SolveOptions) -> (Vec<Answer>, bool) {
    let mut found = Vec::new();
    for answer in engine.solve_with(goal, options).unwrap() {
        match answer {
            Err(Error::Stopped(Stop::Steps | Stop::Incomplete)) => return (found, false),
            _ if found.len() == MOST_ANSWERS => return (found, false),
            answer => found.push(answer.unwrap()),
        }
    }
    (found, true)
}

/// The values of an answer with `filler` for each variable, if they meet its constraints.
fn instance(rules: &Rules, answer: &Answer, filler: &Tree) -> Option<Substitution> {
    let filled = |term: &strait::Term| {
        let tree = Tree::parse(&term.to_string());
        tree.substituted(&tree.variables().into_iter().map(|it| (it, filler.clone())).collect())
    };
    let is_allowed = answer.constraints().iter().all(|it| rules.holds(&filled(it)) == Some(true));
    is_allowed.then(|| answer.bindings().map(|(name, term)| (name.into(), filled(term))).collect())
}

fn check_agreement(setup: Setup, count: u64) {
    let (mut solvable, mut unsolvable, mut compiled) = (0, 0, 0);
    let values = ground_terms(2);
    for seed in seeds(count) {
        let mut generator = Generator::convergent(seed);
        let mut trial =
            Trial::new(setup, &Program::compile(&generator.rules.to_string()).unwrap(), 120);
        for (round, order) in ORDERS.into_iter().enumerate() {
            let (goal, rules) = (generator.goal(round % 2 == 0), &generator.rules);
            let pairs = values.iter().flat_map(|x| values.iter().map(move |y| [x, y]));
            let solutions: Vec<Substitution> = pairs
                .map(|pair| goal.variables().into_iter().zip(pair.map(Tree::clone)).collect())
                .filter(|values| rules.holds(&goal.substituted(values)) == Some(true))
                .collect();
            let (mut solvers, mut deniers) = (Vec::new(), Vec::new());
            let subsumes = (seed / 2 + round as u64).is_multiple_of(3);
            // Completion is slow, and seldom saturates within these steps.
            let extending = (round == 0 && seed % 4 == 0).then_some(Strategy::Superposition);
            for strategy in STRATEGIES.into_iter().chain(extending) {
                let options = SolveOptions::default().strategy(strategy).order(order);
                let context = format!("seed {seed}, {options:?}, {subsumes}:\n{rules}{goal}");
                let options = options.subsume(subsumes);
                let (answers, are_all) = trial.run(|it| solve(it, &goal.to_string(), &options));
                let instances = answers.iter().flat_map(|answer| {
                    values.iter().filter_map(|filler| instance(rules, answer, filler))
                });
                let instances: Vec<Substitution> = instances.collect();
                for values in &instances {
                    let holds = rules.holds(&goal.substituted(values));
                    assert_ne!(holds, Some(false), "{context}\nwrong: {values:?}");
                }
                if are_all && !subsumes && answers.iter().all(|it| !it.to_string().contains('_')) {
                    let missed = solutions.iter().find(|solution| !instances.contains(solution));
                    assert_eq!(missed, None, "{context}");
                }
                solvers.extend((!instances.is_empty()).then_some(strategy));
                deniers.extend((are_all && answers.is_empty()).then_some(strategy));
            }
            assert!(
                deniers.is_empty() || solvers.is_empty() && solutions.is_empty(),
                "seed {seed}:\n{rules}{goal}\nsolved by {solvers:?}, denied by {deniers:?}"
            );
            solvable += u64::from(solvers.len() >= STRATEGIES.len());
            unsolvable += u64::from(deniers.len() >= STRATEGIES.len());
        }
        compiled += trial.compiled_functions();
    }
    assert_eq!(compiled > 0, setup.is_native() && HAS_NATIVE_CODE);
    assert!(solvable.min(unsolvable) > count / 4, "too few verdicts: {solvable} and {unsolvable}");
}

#[test]
fn strategies_agree() {
    check_agreement(Setup::Interpreted, 16);
}

#[test]
fn strategies_agree_under_stress() {
    check_agreement(Setup::Stressed, 8);
}

#[test]
fn strategies_agree_on_native_code() {
    check_agreement(Setup::Native, 4);
}

fn small_term(rng: &mut Rng, depth: usize, variables: &[String]) -> Tree {
    match rng.usize(..if depth == 0 { 5 } else { 9 }) {
        0 | 1 if !variables.is_empty() => {
            Tree::Variable(variables[rng.usize(..variables.len())].clone())
        }
        0..5 => Tree::constant(["a", "b", "c"][rng.usize(..3)]),
        5..8 => apply(["f", "g"][rng.usize(..2)], [small_term(rng, depth - 1, variables)]),
        _ => apply("h", [(); 2].map(|()| small_term(rng, depth - 1, variables))),
    }
}

fn successors(rules: &Rules, term: &Tree) -> Vec<Tree> {
    let at_root = rules.0.iter().filter_map(|rule| {
        let mut values = Substitution::new();
        rule.left.matches(term, &mut values).then(|| rule.right.substituted(&values))
    });
    let below = term.arguments().iter().enumerate().flat_map(|(index, argument)| {
        successors(rules, argument).into_iter().map(move |reduct| {
            let mut arguments = term.arguments().to_vec();
            arguments[index] = reduct;
            apply(term.name().unwrap(), arguments)
        })
    });
    at_root.chain(below).collect()
}

/// Whether one term rewrites to another, unless it has too many reducts to tell.
fn reaches(rules: &Rules, source: &Tree, target: &Tree) -> Option<bool> {
    let (mut met, mut queue) = (BTreeSet::from([source.clone()]), vec![source.clone()]);
    for next in 0..40 {
        let Some(term) = queue.get(next).filter(|_| !met.contains(target)) else {
            return Some(met.contains(target));
        };
        term.fits(&mut 30).then_some(())?;
        queue.extend(successors(rules, term).into_iter().filter(|it| met.insert(it.clone())));
    }
    None
}

#[test]
fn plain_rewriting_agrees_with_brute_force() {
    let (mut solved, mut denied, count) = (0, 0, seeds(80).end);
    for seed in seeds(count) {
        let (rng, names) = (&mut Rng::with_seed(seed), ["X", "Y"].map(String::from));
        let lefts: Vec<Tree> = (0..6).map(|_| small_term(rng, 1, &names)).collect();
        let rule = |left: Tree| Rule {
            right: small_term(rng, 1, &left.variables()),
            left,
            conditions: Vec::new(),
        };
        let rules = Rules(lefts.into_iter().filter(|it| it.name().is_some()).map(rule).collect());
        // Plain rewriting never simplifies, so it has no native code.
        let setups = [Setup::Interpreted, Setup::Stressed, Setup::ReloadedAndCounted];
        let setup = setups[seed as usize % setups.len()];
        let mut trial = Trial::new(setup, &Program::compile(&rules.to_string()).unwrap(), 100);

        let goals = [(); 2].map(|()| [2, 1].map(|depth| small_term(rng, depth, &names[..1])));
        let goals = &goals[..1 + seed as usize % 2];
        let holds = |value: &Tree| {
            let values = Substitution::from([("X".into(), value.clone())]);
            let verdicts = goals.iter().map(|[source, target]| {
                reaches(&rules, &source.substituted(&values), &target.substituted(&values))
            });
            verdicts.collect::<Option<Vec<_>>>().map(|all| !all.contains(&false))
        };
        let text: Vec<String> = goals.iter().map(|[from, to]| format!("{from} ->* {to}")).collect();
        let options = SolveOptions::default().simplify(false).subsume(seed % 5 == 0);
        let (answers, are_all) = trial.run(|it| solve(it, &text.join(", "), &options));
        let context = format!("seed {seed}:\n{rules}{text:?}");
        for answer in answers.iter().filter(|answer| answer.constraints().is_empty()) {
            let filler = Tree::constant("new");
            let value = instance(&rules, answer, &filler).unwrap().remove("X").unwrap_or(filler);
            assert_ne!(holds(&value), Some(false), "{context}\nwrong: {answer}");
        }
        if are_all && answers.is_empty() {
            let mut values = (0..16).map(|_| small_term(rng, 1, &[]));
            assert_eq!(values.find(|value| holds(value) == Some(true)), None, "{context}");
            denied += 1;
        }
        solved += u64::from(!answers.is_empty());
    }
    assert!(solved.min(denied) > count / 8, "too few verdicts: {solved} and {denied}");
}
