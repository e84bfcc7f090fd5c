//! Seeded random transition systems, written for Strait and for Maude. No rule makes a term
//! larger, so each has finitely many states.

use fastrand::Rng;

const CONSTANTS: &[&str] = &["a", "b", "c", "d"];
/// Any of these together terminate and agree.
const EQUATIONS: &[(&str, &str)] = &[("f(f(X))", "X"), ("g(X, X)", "X"), ("bag(X, d)", "X")];
const VARIABLES: &[&str] = &["X", "Y", "Z"];

#[derive(Debug)]
pub struct System {
    pub source: String,
    /// The module `SYSTEM`.
    pub maude: String,
    pub start: String,
    pub pattern: String,
}

/// A term with these leaves, in their order, and at most so many unary symbols.
fn term(rng: &mut Rng, leaves: &[String], unary: &mut usize) -> String {
    if *unary > 0 && rng.usize(..4) == 0 {
        *unary -= 1;
        return format!("f({})", term(rng, leaves, unary));
    }
    if let [leaf] = leaves {
        return leaf.clone();
    }
    let (left, right) = leaves.split_at(rng.usize(1..leaves.len()));
    let head = rng.choice(["bag", "bag", "bag", "both", "g"]).unwrap();
    format!("{head}({}, {})", term(rng, left, unary), term(rng, right, unary))
}

fn constant(rng: &mut Rng) -> String {
    match rng.usize(..6) {
        0 => format!("n({})", rng.usize(..3)),
        _ => rng.choice(CONSTANTS).unwrap().to_string(),
    }
}

/// A term that is no variable, and its leaves.
fn pattern(rng: &mut Rng) -> (String, Vec<String>) {
    let count = rng.choice([1, 1, 2, 2, 2, 3]).unwrap();
    let leaf = |rng: &mut Rng| match rng.usize(..7) {
        0 => "n(N)".into(),
        1..4 if count > 1 => rng.choice(VARIABLES).unwrap().to_string(),
        _ => constant(rng),
    };
    let leaves: Vec<String> = (0..count).map(|_| leaf(rng)).collect();
    let mut unary = usize::from(rng.bool());
    (term(rng, &leaves, &mut unary), leaves)
}

impl System {
    pub fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let leaves: Vec<String> = (0..rng.usize(3..=5)).map(|_| constant(rng)).collect();
        let mut system = Self {
            source: ":- ac(bag/2).\n:- comm(both/2).\nedge(a, b).\nedge(a, c).\nedge(b, d).\n"
                .into(),
            maude: "mod SYSTEM is protecting NAT . sort T . ops a b c d : -> T . op n : Nat -> T .
                op f : T -> T . op g : T T -> T . op both : T T -> T [comm] .
                op bag : T T -> T [assoc comm] . vars X Y Z U V : T . var N : Nat .\n"
                .into(),
            start: term(rng, &leaves, &mut 2),
            pattern: pattern(rng).0,
        };
        for (left, right) in EQUATIONS.iter().filter(|_| rng.usize(..3) == 0) {
            system.source += &format!("{left} -> {right}.\n");
            system.maude += &format!("eq {left} = {right} .\n");
        }
        (0..rng.usize(7..=12)).for_each(|_| system.add_step(rng));
        system.maude += "endm\n";
        system
    }

    fn add_step(&mut self, rng: &mut Rng) {
        let (left, mut leaves) = pattern(rng);
        let has = |leaf: &str| leaves.iter().any(|other| other == leaf);
        // With an equation for sums, `=` would also narrow, where Maude's `:=` does not.
        let only_matches = !self.source.contains("bag(X, d) ->");
        // Our condition, Maude's alternatives for it, and what may stand for `X` on the right.
        let (ours, theirs, for_x): (_, &[&str], _) = match rng.usize(..6) {
            0 if has("X") => ("X \\= a", &["X =/= a"], "X"),
            1 if has("X") => {
                ("edge(X, U)", &["X = a /\\ U := b", "X = a /\\ U := c", "X = b /\\ U := d"], "U")
            }
            2 if has("X") && only_matches => ("bag(U, V) = X", &["bag(U, V) := X"], "U"),
            3 | 4 if has("n(N)") => ("N < 2", &["N < 2"], "X"),
            _ => ("true", &["true"], "X"),
        };
        rng.shuffle(&mut leaves);
        leaves.truncate(leaves.len() - usize::from(leaves.len() > 1 && rng.usize(..4) == 0));
        for leaf in &mut leaves {
            *leaf = match leaf.as_str() {
                "X" => for_x.into(),
                "Y" | "Z" => continue,
                "n(N)" => "n((N + 1) mod 3)".into(),
                _ => constant(rng),
            };
        }
        let right = term(rng, &leaves, &mut left.matches("f(").count());
        let conditions = if ours == "true" { String::new() } else { format!(" :- {ours}") };
        self.source += &format!("{left} ~> {right}{conditions}.\n");
        for condition in theirs {
            self.maude +=
                &format!("crl {left} => {} if {condition} .\n", right.replace("mod", "rem"));
        }
    }
}
