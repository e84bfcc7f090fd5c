//! Seeded random Datalog programs with stratified negation, and their least models.

use fastrand::Rng;
use std::collections::BTreeSet;

const ARITIES: [usize; 6] = [2, 2, 1, 2, 2, 0];
/// A predicate calls those of its own layer and below, and negates only those below.
const LAYERS: [usize; 6] = [0, 1, 1, 1, 2, 2];
const VARIABLES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Argument {
    Variable(usize),
    Constant(usize),
}

#[derive(Clone, Debug)]
struct Atom {
    predicate: usize,
    arguments: Vec<Argument>,
}

/// Each of its variables occurs in one of the `calls`.
#[derive(Clone, Debug, Default)]
pub struct Body {
    calls: Vec<Atom>,
    differences: Vec<[Argument; 2]>,
    negations: Vec<Atom>,
}

#[derive(Debug)]
pub struct Datalog {
    constants: usize,
    clauses: Vec<(Atom, Body)>,
    model: BTreeSet<(usize, Vec<usize>)>,
    pub goals: Vec<Body>,
}

impl std::fmt::Display for Argument {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Variable(number) => write!(f, "X{number}"),
            // Numbers, names and compound terms are stored in different ways.
            Self::Constant(number) if number % 3 == 0 => write!(f, "{number}"),
            Self::Constant(number) if number % 3 == 1 => write!(f, "c{number}"),
            Self::Constant(number) => write!(f, "at([{number}])"),
        }
    }
}

impl std::fmt::Display for Atom {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let arguments: Vec<String> = self.arguments.iter().map(ToString::to_string).collect();
        match arguments.len() {
            0 => write!(f, "p{}", self.predicate),
            _ => write!(f, "p{}({})", self.predicate, arguments.join(", ")),
        }
    }
}

impl Argument {
    fn value(self, values: &[usize]) -> usize {
        match self {
            Self::Variable(number) => values[number],
            Self::Constant(number) => number,
        }
    }
}

impl Atom {
    fn fact(&self, values: &[usize]) -> (usize, Vec<usize>) {
        (self.predicate, self.arguments.iter().map(|argument| argument.value(values)).collect())
    }
}

impl Body {
    /// In the order of their first occurrences.
    fn variables(&self) -> Vec<Argument> {
        let mut variables = Vec::new();
        for &argument in self.calls.iter().flat_map(|call| &call.arguments) {
            if matches!(argument, Argument::Variable(_)) && !variables.contains(&argument) {
                variables.push(argument);
            }
        }
        variables
    }

    /// In Prolog the tests come last. In equations the differences come first, and wait.
    pub fn text(&self, is_prolog: bool) -> String {
        let calls = self.calls.iter().map(ToString::to_string);
        let differences =
            self.differences.iter().map(|[left, right]| format!("{left} \\= {right}"));
        let negation =
            |atom| if is_prolog { format!("\\+ {atom}") } else { format!("{atom} \\= true") };
        let negations = self.negations.iter().map(negation);
        let goals: Vec<String> = match is_prolog {
            true => calls.chain(differences).chain(negations).collect(),
            false => differences.chain(calls).chain(negations).collect(),
        };
        goals.join(", ")
    }
}

impl Datalog {
    pub fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let (clauses, model, goals) = Default::default();
        let mut program = Self { constants: rng.usize(3..8), clauses, model, goals };
        for (predicate, &layer) in LAYERS.iter().enumerate() {
            let (facts, rules) =
                if layer == 0 { (program.constants + 2, 0) } else { (rng.usize(..2), 3) };
            for index in 0..facts + rules {
                let calls = if index < facts { 0 } else { rng.usize(1..4) };
                let body = program.body(rng, layer, calls, seed % 2 == 1);
                let head = program.atom(rng, predicate, &body.variables());
                program.clauses.push((head, body));
            }
        }
        rng.shuffle(&mut program.clauses);
        program.goals = [1, 1, 2, 2].map(|calls| program.body(rng, 3, calls, false)).into();
        (0..=2).for_each(|layer| program.saturate(layer));
        program
    }

    fn argument(&self, rng: &mut Rng, variables: &[Argument]) -> Argument {
        let variable = rng.choice(variables).copied().filter(|_| rng.u8(..7) > 0);
        variable.unwrap_or_else(|| Argument::Constant(rng.usize(..self.constants)))
    }

    fn atom(&self, rng: &mut Rng, predicate: usize, variables: &[Argument]) -> Atom {
        let arguments = (0..ARITIES[predicate]).map(|_| self.argument(rng, variables)).collect();
        Atom { predicate, arguments }
    }

    fn body(&self, rng: &mut Rng, layer: usize, calls: usize, may_negate: bool) -> Body {
        let below = |layer| LAYERS.iter().filter(|&&other| other < layer).count();
        let all: Vec<Argument> = (0..VARIABLES).map(Argument::Variable).collect();
        let mut body = Body::default();
        for _ in 0..calls {
            let predicate = if rng.u8(..4) == 0 { 0 } else { rng.usize(..below(layer + 1)) };
            body.calls.push(self.atom(rng, predicate, &all));
        }
        let bound = body.variables();
        if calls > 0 && layer < 3 && rng.u8(..4) == 0 {
            body.differences.push([(); 2].map(|()| self.argument(rng, &bound)));
        }
        if calls > 0 && may_negate && rng.u8(..3) == 0 {
            let predicate = rng.usize(..below(layer));
            body.negations.push(self.atom(rng, predicate, &bound));
        }
        body
    }

    /// The values of all variables for which a body holds in the model so far.
    fn solutions(&self, body: &Body) -> Vec<Vec<usize>> {
        let digit = |number: usize, place| number / self.constants.pow(place) % self.constants;
        let all = (0..self.constants.pow(VARIABLES as u32))
            .map(|number| (0..VARIABLES as u32).map(|place| digit(number, place)).collect());
        let holds = |values: &Vec<usize>| {
            body.calls.iter().all(|call| self.model.contains(&call.fact(values)))
                && body.differences.iter().all(|[a, b]| a.value(values) != b.value(values))
                && !body.negations.iter().any(|call| self.model.contains(&call.fact(values)))
        };
        all.filter(holds).collect()
    }

    fn saturate(&mut self, layer: usize) {
        loop {
            let clauses = self.clauses.iter().filter(|(head, _)| LAYERS[head.predicate] == layer);
            let derive = |(head, body): &(Atom, Body)| -> Vec<_> {
                self.solutions(body).iter().map(|values| head.fact(values)).collect()
            };
            let (facts, before): (Vec<_>, _) =
                (clauses.flat_map(derive).collect(), self.model.len());
            self.model.extend(facts);
            if self.model.len() == before {
                return;
            }
        }
    }

    pub fn has_negation(&self) -> bool {
        self.clauses.iter().any(|(_, body)| !body.negations.is_empty())
    }

    pub fn text(&self, is_prolog: bool, declares_tables: bool) -> String {
        let indicators: Vec<String> = ARITIES
            .iter()
            .enumerate()
            .skip(1)
            .map(|(at, arity)| format!("p{at}/{arity}"))
            .collect();
        let directive =
            declares_tables.then(|| format!(":- table(({})).\n", indicators.join(", ")));
        let clauses = self.clauses.iter().map(|(head, body)| match body.calls.len() {
            0 => format!("{head}.\n"),
            _ => format!("{head} :- {}.\n", body.text(is_prolog)),
        });
        directive.into_iter().chain(clauses).collect()
    }

    /// For each solution of a goal, the values of its variables.
    pub fn answers(&self, goal: &Body) -> BTreeSet<Vec<String>> {
        let shown = |values: Vec<usize>| {
            let constant = |variable: &Argument| Argument::Constant(variable.value(&values));
            goal.variables().iter().map(|variable| constant(variable).to_string()).collect()
        };
        self.solutions(goal).into_iter().map(shown).collect()
    }
}
