//! Random systems of constraints on integers have the solutions that brute force finds.

use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};
use strait::internal::{Statement, subterms};
use strait::{Answer, Program, SearchOrder, SolveOptions, Term};
use strait_tests::seeds;
use strait_tests::setups::Setup;

/// Solutions are compared as far as this from their centre.
const REACH: i128 = 4;
/// Zero, both ends of the small integers, and beyond them.
const CENTRES: [i128; 6] = [0, 0, 0, (1 << 60) - 2, 1 - (1 << 60), 1 << 64];
const ORDERS: [SearchOrder; 4] =
    [SearchOrder::Fair, SearchOrder::DepthFirst, SearchOrder::BreadthFirst, SearchOrder::Smallest];

type Point = BTreeMap<String, i128>;

/// A term in a form that is quick to evaluate.
enum Expression {
    Number(i128),
    Variable(String),
    Apply(String, Vec<Expression>),
}

#[derive(Clone, Debug, PartialEq)]
enum Outcome {
    Number(i128),
    Truth(bool),
    Data(String, Vec<Outcome>),
}

impl Expression {
    fn new(term: &Term) -> Self {
        match (term.variable_name(), term.name()) {
            (Some(name), _) => Self::Variable(name),
            (_, Some(name)) => {
                Self::Apply(name.into(), term.arguments().map(|it| Self::new(&it)).collect())
            }
            _ => Self::Number(term.to_string().parse().unwrap()),
        }
    }

    fn at(&self, point: &Point) -> Outcome {
        use Outcome::{Data, Number, Truth};
        let (name, parts) = match self {
            Self::Number(number) => return Number(*number),
            Self::Variable(name) => return Number(point[name]),
            Self::Apply(name, parts) => {
                (name, parts.iter().map(|it| it.at(point)).collect::<Vec<_>>())
            }
        };
        let floor = |a: i128, b: i128| (a * b.signum()).div_euclid(b.abs());
        match (name.as_str(), &parts[..]) {
            ("=", [a, b]) => Truth(a == b),
            ("\\=", [a, b]) => Truth(a != b),
            ("not", &[Truth(truth)]) => Truth(!truth),
            ("integer", [Number(_)]) => Truth(true),
            ("-", &[Number(a)]) => Number(-a),
            ("+", &[Number(a), Number(b)]) => Number(a + b),
            ("-", &[Number(a), Number(b)]) => Number(a - b),
            ("*", &[Number(a), Number(b)]) => Number(a * b),
            ("/", &[Number(a), Number(b)]) if b != 0 => Number(floor(a, b)),
            ("mod", &[Number(a), Number(b)]) if b != 0 => Number(a - b * floor(a, b)),
            ("<", &[Number(a), Number(b)]) => Truth(a < b),
            ("=<", &[Number(a), Number(b)]) => Truth(a <= b),
            (">", &[Number(a), Number(b)]) => Truth(a > b),
            (">=", &[Number(a), Number(b)]) => Truth(a >= b),
            _ => Data(name.clone(), parts),
        }
    }
}

fn all_hold(conditions: &[Expression], point: &Point) -> bool {
    conditions.iter().all(|condition| condition.at(point) == Outcome::Truth(true))
}

fn number(value: i128) -> Term {
    Term::parse_integer(&value.to_string()).unwrap()
}

struct Generator {
    random: Rng,
    centre: i128,
    names: [&'static str; 3],
    is_linear: bool,
}

impl Generator {
    fn small(&mut self) -> Term {
        number(self.random.i128(-REACH..=REACH))
    }

    fn variable(&mut self) -> Term {
        Term::variable(self.random.choice(self.names).unwrap())
    }

    /// A term whose values lie near 0.
    fn offset(&mut self, depth: u32) -> Term {
        if depth == 0 || self.random.u8(..4) == 0 {
            let variable = self.variable();
            return if self.centre == 0 {
                variable
            } else {
                Term::apply("-", [variable, number(self.centre)])
            };
        }
        let (name, left) =
            (self.random.choice(["+", "-", "*", "/", "mod"]).unwrap(), self.offset(depth - 1));
        let takes_number = self.random.bool() || self.is_linear && !["+", "-"].contains(&name);
        match takes_number {
            true if self.random.u8(..8) == 0 => Term::apply("-", [left]),
            true => {
                Term::apply(name, [left, number(self.random.choice([-3, -2, 1, 2, 3, 5]).unwrap())])
            }
            false => Term::apply(name, [left, self.offset(depth - 1)]),
        }
    }

    fn condition(&mut self) -> Term {
        let name = self.random.choice(["=", "\\=", "<", "=<", ">", ">="]).unwrap();
        let sides = match self.random.u8(..8) {
            0 => [self.variable(), self.variable()],
            1 => [self.variable(), number(self.centre + self.random.i128(-2..=2))],
            2 => {
                let lists = [(); 2].map(|()| Term::list([self.offset(1), self.offset(0)]));
                return Term::apply("\\=", lists);
            }
            3..6 => [self.offset(2), self.small()],
            _ => [self.offset(2), self.offset(1)],
        };
        let test = Term::apply(name, sides);
        if self.random.u8(..6) == 0 { Term::apply("not", [test]) } else { test }
    }

    /// A hidden variable is always bounded, so that brute force sees all its values.
    fn system(&mut self) -> Vec<Term> {
        let mut conditions: Vec<Term> =
            (0..self.random.usize(1..=4)).map(|_| self.condition()).collect();
        for name in self.names {
            for (comparison, sign) in [(">=", -1), ("=<", 1)] {
                let bound = number(self.centre + sign * self.random.i128(1..=REACH));
                if name.starts_with('_') || self.random.u8(..4) > 0 {
                    conditions.push(Term::apply(comparison, [Term::variable(name), bound]));
                }
            }
            conditions.push(Term::apply("integer", [Term::variable(name)]));
        }
        self.random.shuffle(&mut conditions);
        conditions
    }
}

/// The values of `shown` near the centre, for all values there of the variables of these terms
/// that meet the conditions.
fn instances(shown: &[Term], conditions: &[Term], centre: i128) -> BTreeSet<Vec<i128>> {
    let parts = shown.iter().chain(conditions).flat_map(subterms);
    let names: BTreeSet<String> = parts.filter_map(|part| part.variable_name()).collect();
    let [shown, conditions] =
        [shown, conditions].map(|it| it.iter().map(Expression::new).collect::<Vec<_>>());
    let (width, mut found) = (2 * REACH + 1, BTreeSet::new());
    let mut point: Point = names.into_iter().map(|name| (name, 0)).collect();
    for code in 0..width.pow(point.len() as u32) {
        for (place, value) in (0..).zip(point.values_mut()) {
            *value = centre - REACH + code / width.pow(place) % width;
        }
        let near = |term: &Expression| match term.at(&point) {
            Outcome::Number(value) if (value - centre).abs() <= REACH => Some(value),
            _ => None,
        };
        if all_hold(&conditions, &point) {
            found.extend(shown.iter().map(near).collect::<Option<Vec<_>>>());
        }
    }
    found
}

fn assert_has_witness(answer: &Answer, goal: &Term) {
    let values = Statement::witness(answer).into_iter();
    let mut point: Point =
        values.map(|(name, value)| (name, value.to_string().parse().unwrap())).collect();
    for name in answer.constraints().iter().flat_map(subterms).filter_map(|it| it.variable_name()) {
        point.entry(name).or_default();
    }
    let constraints: Vec<Expression> = answer.constraints().iter().map(Expression::new).collect();
    assert!(all_hold(&constraints, &point), "{goal}: {point:?} is no witness for {answer}");
}

#[test]
fn answers_stand_for_exactly_the_solutions() {
    let program = Program::compile(":- include(library(integers)).").unwrap();
    let mut engines = [Setup::Interpreted, Setup::Stressed].map(|setup| setup.engine(&program));
    let (mut refuted, mut listed, mut constrained) = (0, 0, 0);
    for seed in seeds(240) {
        let mut random = Rng::with_seed(seed);
        let names = ["X", "Y", if random.u8(..3) == 0 { "_Z" } else { "Z" }];
        let (centre, is_linear) = (random.choice(CENTRES).unwrap(), random.u8(..3) > 0);
        let (order, labels) = (random.choice(ORDERS).unwrap(), random.u8(..4) == 0);
        let engine = &mut engines[random.usize(..2)];
        let conditions = Generator { random, centre, names, is_linear }.system();
        let label = Term::apply("label", [Term::list(names.map(Term::variable))]);
        let parts = conditions.iter().cloned().chain(labels.then_some(label));
        let goal = parts.reduce(|first, second| Term::apply(",", [first, second])).unwrap();
        let shown: Vec<&str> = names.into_iter().filter(|name| !name.starts_with('_')).collect();

        let answers = engine.solve_term(&goal, &SolveOptions::default().order(order)).unwrap();
        let answers: Vec<Answer> = answers.map(Result::unwrap).collect();
        let mut found = BTreeSet::new();
        for answer in &answers {
            assert!(answer.is_checked() || !is_linear, "{goal}: {answer}");
            if answer.is_checked() {
                assert_has_witness(answer, &goal);
            }
            let values: Vec<Term> =
                shown.iter().map(|name| answer.get(name).unwrap().clone()).collect();
            found.extend(instances(&values, answer.constraints(), centre));
        }
        let variables: Vec<Term> = shown.into_iter().map(Term::variable).collect();
        let texts: Vec<String> = answers.iter().map(Answer::to_string).collect();
        assert!(
            found == instances(&variables, &conditions, centre),
            "seed {seed}, {goal}: {texts:#?}"
        );
        refuted += usize::from(answers.is_empty());
        listed += usize::from(!labels && answers.len() > 1);
        constrained += usize::from(answers.iter().any(|answer| !answer.constraints().is_empty()));
    }
    assert!(refuted >= 10 && listed >= 10 && constrained >= 10, "{refuted} {listed} {constrained}");
}

/// A sum or a product of the accumulator `A`, the step `M` and small numbers.
fn moved(random: &mut Rng, term: &str, depth: u32) -> String {
    let other = random.choice(["M", "M", "A", "1", "2", "3", "0", "(-1)"]).unwrap();
    let term = match random.u8(..8) {
        0..3 => format!("({term} + {other})"),
        3 => format!("({other} + {term})"),
        4 => format!("({term} - {other})"),
        5 => format!("({} * {term})", if other == "A" { "2" } else { other }),
        6 => {
            format!("(if M {} 0 then {term} + 1 else {other})", random.choice(["=", ">"]).unwrap())
        }
        _ => term.into(),
    };
    if depth > 0 && random.bool() { moved(random, &term, depth - 1) } else { term }
}

#[test]
fn a_bound_on_an_accumulator_loses_no_solution() {
    let (mut ended, mut solutions) = (0, 0);
    for seed in seeds(60) {
        let random = &mut Rng::with_seed(seed);
        let step = if random.u8(..4) == 0 { moved(random, "M", 0) } else { "M".into() };
        let call = format!("f(N, {step}, {})", moved(random, "A", 1));
        let right = if random.u8(..4) == 0 { moved(random, &call, 0) } else { call };
        let first = if random.u8(..4) == 0 { "f(s(z), M, 2) -> M.\n" } else { "" };
        let last = if random.bool() { moved(random, "A", 0) } else { "A".into() };
        let source = match random.bool() {
            true => format!("{first}f(z, M, A) -> {last}.\nf(s(N), M, A) -> {right}."),
            false => format!(
                "{first}f(N, M, A) -> if zero(N) then {last} else {}.
                zero(z) -> true. zero(s(_)) -> false. less(s(N)) -> N.",
                right.replace("f(N", "f(less(N)")
            ),
        };
        let mut engine = Setup::Interpreted.engine(&Program::compile(&source).unwrap());
        engine.set_limits(strait::Limits::default().steps(300));
        let numeral = |count| format!("{}z{}", "s(".repeat(count), ")".repeat(count));
        let arguments = format!("{}, {}", random.i8(-1..=3), random.i8(-1..=2));
        let value = |count| engine.eval(&format!("f({}, {arguments})", numeral(count))).unwrap();
        let values: Vec<Term> = (0..8).map(value).collect();
        let goal = format!("f(N, {arguments}) = {}", values[random.usize(..4)]);
        let Ok(answers) = engine.solve(&goal).unwrap().collect::<Result<Vec<_>, _>>() else {
            continue;
        };
        ended += 1;
        for (count, value) in values.iter().enumerate() {
            let covers = |answer: &Answer| {
                let text = answer.get("N").unwrap().to_string();
                text == numeral(count) || text.contains('_') && text.matches('s').count() <= count
            };
            if goal.ends_with(&format!("= {value}")) {
                assert!(answers.iter().any(covers), "seed {seed}:\n{source}\n?- {goal}. % {count}");
                solutions += 1;
            }
        }
    }
    assert!(5 * ended >= seeds(60).count() && solutions >= ended, "{ended} {solutions}");
}
