//! The solver is sound and complete on random convergent programs, by the naive reference.

use strait::{Engine, Error, Program, SearchOrder, SolveOptions, Stop};
use strait_tests::random::{Generator, ground_terms};
use strait_tests::reference::Rules;
use strait_tests::seeds;
use strait_tests::setups::{HAS_NATIVE_CODE, Setup, Trial};
use strait_tests::tree::{Substitution, Tree, apply};

const MOST_ANSWERS: usize = 25;

#[derive(Debug)]
struct Answer {
    /// A tuple of the goal's variables' values.
    values: Tree,
    constraints: Vec<Tree>,
}

/// Some answers, and whether the search was exhausted.
fn solve(engine: &mut Engine, goal: &Tree, order: SearchOrder) -> (Vec<Answer>, bool) {
    let mut found = Vec::new();
    for answer in
        engine.solve_with(&goal.to_string(), &SolveOptions::default().order(order)).unwrap()
    {
        let answer = match answer {
            Err(Error::Stopped(Stop::Steps)) => return (found, false),
            answer => answer.unwrap(),
        };
        let texts: Vec<String> = answer
            .bindings()
            .map(|binding| binding.1)
            .chain(answer.constraints())
            .map(ToString::to_string)
            .collect();
        if found.len() == MOST_ANSWERS || texts.iter().any(|text| text.len() > 600) {
            return (found, false);
        }
        let mut values: Vec<Tree> = texts.iter().map(|text| Tree::parse(text)).collect();
        let constraints = values.split_off(answer.bindings().len());
        found.push(Answer { values: apply("tuple", values), constraints });
    }
    (found, true)
}

/// The ways to extend `start` with these terms for these variables; a random few if there are many.
fn assignments(
    start: &Substitution,
    variables: &[String],
    terms: &[Tree],
    most: usize,
) -> impl Iterator<Item = Substitution> {
    let open: Vec<&String> = variables.iter().filter(|name| !start.contains_key(*name)).collect();
    let (count, mut rng) =
        (terms.len().saturating_pow(open.len() as u32), fastrand::Rng::with_seed(0));
    (0..count.min(most)).map(move |mut number| {
        let mut assignment = start.clone();
        for &name in &open {
            let index = if count <= most { number % terms.len() } else { rng.usize(..terms.len()) };
            assignment.insert(name.clone(), terms[index].clone());
            number /= terms.len();
        }
        assignment
    })
}

impl Answer {
    fn variables(&self) -> Vec<String> {
        apply("all", self.constraints.iter().cloned().chain([self.values.clone()])).variables()
    }

    /// The values under an assignment that meets the constraints.
    fn instance(&self, rules: &Rules, assignment: &Substitution) -> Option<Tree> {
        let allowed = self
            .constraints
            .iter()
            .all(|constraint| rules.holds(&constraint.substituted(assignment)) == Some(true));
        rules.normal_form(&self.values.substituted(assignment)).filter(|_| allowed)
    }

    fn covers(&self, rules: &Rules, solution: &Tree) -> bool {
        /// Matches, with calls as wildcards.
        fn fits(rules: &Rules, pattern: &Tree, term: &Tree, bound: &mut Substitution) -> bool {
            match pattern.name() {
                _ if rules.is_call(pattern) => true,
                None => pattern.matches(term, bound),
                name => {
                    name == term.name()
                        && pattern
                            .arguments()
                            .iter()
                            .zip(term.arguments())
                            .all(|(pattern, part)| fits(rules, pattern, part, bound))
                }
            }
        }
        let mut bound = Substitution::new();
        fits(rules, &self.values, solution, &mut bound)
            && assignments(&bound, &self.variables(), &ground_terms(3), 1000)
                .any(|assignment| self.instance(rules, &assignment).as_ref() == Some(solution))
    }
}

fn check(setup: Setup, order: SearchOrder, count: u64) {
    let (mut goals, mut exhausted, mut covered, mut native_runs) = (0, 0, 0, 0);
    for seed in seeds(count) {
        let mut generator = Generator::convergent(seed);
        let program = Program::compile(&generator.rules.to_string()).unwrap();
        let mut trial =
            Trial::new(setup, &program, if setup == Setup::Stressed { 200 } else { 600 });
        for _ in 0..4 {
            let (goal, rules) = (generator.goal(false), &generator.rules);
            let variables = goal.variables();
            let tuple = apply("tuple", variables.iter().cloned().map(Tree::Variable));
            let (answers, is_exhausted) = trial.run(|engine| solve(engine, &goal, order));
            for answer in &answers {
                for values in
                    assignments(&Substitution::new(), &answer.variables(), &ground_terms(2), 4)
                        .filter_map(|assignment| answer.instance(rules, &assignment))
                {
                    let instance = goal.substituted(
                        &variables
                            .iter()
                            .cloned()
                            .zip(values.arguments().iter().cloned())
                            .collect(),
                    );
                    assert_ne!(
                        rules.holds(&instance),
                        Some(false),
                        "seed {seed}:\n{rules}{goal}\nwrong answer {} where {:?}, as {values}",
                        answer.values,
                        answer.constraints
                    );
                }
            }
            for assignment in assignments(
                &Substitution::new(),
                &variables,
                &ground_terms(3),
                if is_exhausted { 100 } else { 0 },
            ) {
                let solution = tuple.substituted(&assignment);
                if rules.holds(&goal.substituted(&assignment)) == Some(true) {
                    assert!(
                        answers.iter().any(|answer| answer.covers(rules, &solution)),
                        "seed {seed}:\n{rules}{goal}\nmissed {solution}"
                    );
                    covered += 1;
                }
            }
            goals += 1;
            exhausted += u64::from(is_exhausted);
        }
        native_runs += trial.native_search_runs();
    }
    assert_eq!(native_runs > 0, setup.is_native() && HAS_NATIVE_CODE);
    assert!(
        3 * exhausted > goals && 4 * covered > goals,
        "too few goals say anything: {exhausted} of {goals} ended, {covered} solutions"
    );
}

#[test]
fn fair() {
    check(Setup::Interpreted, SearchOrder::Fair, 60);
}

#[test]
fn fair_under_stress() {
    check(Setup::Stressed, SearchOrder::Fair, 25);
}

#[test]
fn fair_on_native_code() {
    check(Setup::Native, SearchOrder::Fair, 8);
}

#[test]
fn depth_first_from_bytecode() {
    check(Setup::ReloadedAndCounted, SearchOrder::DepthFirst, 25);
}

#[test]
fn breadth_first() {
    check(Setup::Interpreted, SearchOrder::BreadthFirst, 25);
}

#[test]
fn smallest_first_under_stress() {
    check(Setup::Stressed, SearchOrder::Smallest, 25);
}
