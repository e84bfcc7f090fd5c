//! Random formulas over small domains, against trying every assignment.

use fastrand::Rng;
use strait_tests::seeds;

const PRELUDE: &str =
    "(declare-datatype C ((r) (g) (b))) (declare-datatype O ((none) (some (value C))))
    (define-fun-rec sum ((n Int)) Int (ite (<= n 0) 0 (+ n (sum (- n 1)))))
    (declare-const p Bool) (declare-const q Bool) (declare-const x Int) (declare-const y Int)
    (declare-const c C) (declare-const d C) (declare-const o O)
    (assert (and (<= (- 2) x 2) (<= (- 1) y 1)))";
const SHOWN: [&str; 8] = ["p", "q", "x", "y", "c", "d", "o", "(value none)"];

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Bool,
    Int,
    Colour,
    Option,
}
use Sort::{Bool, Colour, Int};

/// The sort and the values of each of `SHOWN`. Colours count from 0, and `none` is -1.
const DOMAINS: [(Sort, i64, i64); 8] = [
    (Bool, 0, 1),
    (Bool, 0, 1),
    (Int, -2, 2),
    (Int, -1, 1),
    (Colour, 0, 2),
    (Colour, 0, 2),
    (Sort::Option, -1, 2),
    (Colour, 0, 2),
];
type Assignment = [i64; 8];
type Meaning = fn(&[i64]) -> i64;

fn written(sort: Sort, value: i64) -> String {
    match (sort, value) {
        (Bool, _) => (value == 1).to_string(),
        (Int, ..0) => format!("(- {})", -value),
        (Int, _) => value.to_string(),
        (Colour, _) => ["r", "g", "b"][value as usize].into(),
        (_, -1) => "none".into(),
        _ => format!("(some {})", written(Colour, value)),
    }
}

/// A term's text, and its meaning.
type Term = (String, Box<dyn Fn(&Assignment) -> i64>);

fn term(rng: &mut Rng, sort: Sort, depth: usize) -> Term {
    let place = rng.choice((0..7).filter(|&it| DOMAINS[it].0 == sort).collect::<Vec<_>>()).unwrap();
    if depth == 0 || rng.usize(..6) == 0 {
        let value = rng.i64(DOMAINS[place].1..=DOMAINS[place].2);
        return match rng.usize(..4) {
            0 => (written(sort, value), Box::new(move |_| value)),
            _ => (SHOWN[place].into(), Box::new(move |all| all[place])),
        };
    }
    let (form, any) = (rng.usize(..12), rng.choice([Bool, Int, Colour, Sort::Option]).unwrap());
    let mut part = |sort| term(rng, sort, depth - 1);
    let with = |all: &Assignment, place: usize, value| {
        std::array::from_fn(|it| if it == place { value } else { all[it] })
    };
    let (name, sorts, meaning): (_, &[Sort], Meaning) = match (sort, form) {
        (_, 0) => {
            let ((bound, value), (text, body)) = (part(Sort::Option), part(sort));
            return (
                format!("(let ((o {bound})) {text})"),
                Box::new(move |all| body(&with(all, 6, value(all)))),
            );
        }
        (_, 1) => {
            let [subject, full, empty] = [Sort::Option, sort, sort].map(part);
            let text = format!("(match {} (((some c) {}) (other {})))", subject.0, full.0, empty.0);
            let meaning = move |all: &Assignment| match subject.1(all) {
                -1 => empty.1(all),
                colour => full.1(&with(all, 4, colour)),
            };
            return (text, Box::new(meaning));
        }
        (Colour, 4..) => {
            let (text, inner) = part(Sort::Option);
            return (
                format!("(value {text})"),
                Box::new(move |all| if inner(all) < 0 { all[7] } else { inner(all) }),
            );
        }
        (Int, 8..) => {
            let [left, right] = [Int, Int].map(part);
            let (name, meaning): (_, fn(_, _) -> _) =
                if form < 10 { ("div", i64::div_euclid) } else { ("mod", i64::rem_euclid) };
            let text = format!("({name} {} (let ((n {})) (ite (= n 0) 3 n)))", left.0, right.0);
            return (
                text,
                Box::new(move |all| {
                    meaning(left.1(all), Some(right.1(all)).filter(|&it| it != 0).unwrap_or(3))
                }),
            );
        }
        (_, 2) | (Int | Colour | Sort::Option, 3) => {
            ("ite", &[Bool, sort, sort], |v| v[2 - v[0] as usize])
        }
        (Sort::Option, _) => ("some", &[Colour], |v| v[0]),
        (Int, 4) => ("+", &[Int, Int], |v| v[0] + v[1]),
        (Int, 5) => ("-", &[Int, Int, Int], |v| v[0] - v[1] - v[2]),
        (Int, 6) => ("*", &[Int, Int], |v| v[0] * v[1]),
        (Int, _) => ("sum", &[Int], |v| (0..=v[0]).sum()),
        (_, 3) => ("and", &[Bool, Bool], |v| v[0] & v[1]),
        (_, 4) => ("or", &[Bool, Bool], |v| v[0] | v[1]),
        (_, 5) => ("not", &[Bool], |v| 1 - v[0]),
        (_, 6) => ("=>", &[Bool, Bool, Bool], |v| (1 - (v[0] & v[1])) | v[2]),
        (_, 7) => ("(_ is some)", &[Sort::Option], |v| (v[0] >= 0).into()),
        (_, 8) => (">", &[Int, Int], |v| (v[0] > v[1]).into()),
        (_, 9) => ("distinct", &[any, any, any], |v| {
            (v[0] != v[1] && v[0] != v[2] && v[1] != v[2]).into()
        }),
        _ => ("=", &[any, any], |v| (v[0] == v[1]).into()),
    };
    let (texts, parts): (Vec<_>, Vec<_>) = sorts.iter().copied().map(part).unzip();
    let meaning =
        move |all: &Assignment| meaning(&parts.iter().map(|it| it(all)).collect::<Vec<_>>());
    (format!("({name} {})", texts.join(" ")), Box::new(meaning))
}

fn assignments() -> Vec<Assignment> {
    DOMAINS.iter().enumerate().fold(vec![[0; 8]], |all, (place, &(_, low, high))| {
        let vary = |mut one: Assignment| {
            (low..=high).map(move |value| {
                one[place] = value;
                one
            })
        };
        all.into_iter().flat_map(vary).collect()
    })
}

fn response(assignment: &Assignment) -> String {
    let pair = |it: usize| format!("({} {})", SHOWN[it], written(DOMAINS[it].0, assignment[it]));
    format!("sat ({})", (0..8).map(pair).collect::<Vec<_>>().join(" "))
}

#[test]
fn verdicts_and_models_agree_with_brute_force() {
    let (all, mut counts) = (assignments(), [0; 3]);
    for seed in seeds(100) {
        let mut rng = Rng::with_seed(seed);
        let formulas: Vec<_> = (0..rng.usize(2..6)).map(|_| term(&mut rng, Bool, 3)).collect();
        let assertions: String = formulas.iter().map(|it| format!("\n(assert {})", it.0)).collect();
        let given = super::run(&format!(
            "{PRELUDE}{assertions} (check-sat) (get-value ({}))",
            SHOWN.join(" ")
        ));
        let mut models = all.iter().filter(|one| formulas.iter().all(|it| it.1(one) == 1));
        let (kind, is_right) = match &*given {
            "unknown" => (0, true),
            "unsat" => (1, models.next().is_none()),
            _ => (2, models.any(|model| response(model) == given)),
        };
        assert!(is_right, "seed {seed}: {given}{assertions}");
        counts[kind] += 1;
    }
    let [unknown, unsat, sat] = counts;
    assert!(20 * unknown <= unsat.min(sat), "{counts:?}");
}
