//! Commutative and associative-commutative symbols, against Maude and against naive matching.

use fastrand::Rng;
use std::process::{Command, Stdio};
use std::time::Duration;
use strait::internal::EngineInternals;
use strait::{Engine, Error, Limits, Loader, Program, SolveOptions, Stop, Strategy};
use strait_tests::modulo::{any_match, flat, is_instance, nested, random_term};
use strait_tests::seeds;
use strait_tests::setups::{HAS_NATIVE_CODE, Setup, Trial};
use strait_tests::tree::{Substitution, Tree, apply};

const DECLARATIONS: &str = ":- ac(f/2). :- ac(k/2). :- comm(c/2).
    :- ac(xor/2). :- ac(and/2). :- ac(plus/2). :- ac(set/2).\n";
/// Gives its argument back. Functions that handle sums stay interpreted, so this is what runs as
/// native code, passing sums to and from them.
const THROUGH: &str = "through(0, X) -> X. through(N, X) -> through(N - 1, neg(neg(X))).\n";
const FREE: &[(&str, usize)] = &[("f", 2), ("f", 2), ("f", 2), ("k", 2), ("c", 2), ("g", 1)];

/// Boolean rings, abelian groups and sets: each term has one normal form.
const RULES: &[(&str, &str)] = &[
    ("xor(X, o)", "X"),
    ("xor(X, X)", "o"),
    ("and(X, i)", "X"),
    ("and(X, o)", "o"),
    ("and(X, X)", "X"),
    ("and(X, xor(Y, Z))", "xor(and(X, Y), and(X, Z))"),
    ("plus(X, o)", "X"),
    ("plus(X, neg(X))", "o"),
    ("neg(o)", "o"),
    ("neg(neg(X))", "X"),
    ("neg(plus(X, Y))", "plus(neg(X), neg(Y))"),
    ("set(X, X)", "X"),
    ("c(X, o)", "X"),
];

fn program(rules: &[(&str, &str)]) -> Program {
    let rules: String = rules.iter().map(|(left, right)| format!("{left} -> {right}.\n")).collect();
    Program::compile(&format!("{DECLARATIONS}{THROUGH}{rules}")).unwrap()
}

fn setup(seed: u64) -> Setup {
    Setup::ALL[seed as usize % Setup::ALL.len()]
}

fn eval(engine: &mut Engine, term: &Tree) -> Tree {
    flat(&Tree::parse(&engine.eval(&nested(term).to_string()).unwrap().to_string()))
}

/// Each answer as a tuple of these variables' values, and whether the search was exhausted.
fn solve(engine: &mut Engine, goal: &str, variables: &[String]) -> (Vec<Tree>, bool) {
    let mut found = Vec::new();
    for answer in engine.solve(goal).unwrap() {
        let answer = match answer {
            Err(Error::Stopped(Stop::Steps)) => return (found, false),
            answer => answer.unwrap(),
        };
        assert!(answer.constraints().is_empty(), "{goal}");
        let value = |name: &String| Tree::parse(&answer.get(name).unwrap().to_string());
        found.push(apply("tuple", variables.iter().map(value)));
    }
    (found, true)
}

/// What Maude prints for each command. None if it is not installed, which CI does not allow.
fn maude(rules: &[(&str, &str)], commands: impl Iterator<Item = String>) -> Option<Vec<String>> {
    let rules: String =
        rules.iter().map(|(left, right)| format!("eq {left} = {right} .\n")).collect();
    let script = format!(
        "set include BOOL off .
        fmod TEST is sort S . ops a b o i : -> S . ops g neg : S -> S . op c : S S -> S [comm] .
        ops f k xor and plus set : S S -> S [assoc comm] . vars X Y Z W : S .\n{rules}endfm\n{}quit\n",
        commands.map(|command| command + " .\n").collect::<String>()
    );
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, script).unwrap();
    let mut command = Command::new("maude");
    command.args(["-no-banner", "-no-wrap", "-no-advise"]).arg(file.path()).stdin(Stdio::null());
    let output = match command.output() {
        Err(error)
            if error.kind() == std::io::ErrorKind::NotFound && std::env::var_os("CI").is_none() =>
        {
            eprintln!("skipped: Maude is not installed");
            return None;
        }
        output => output.expect("Maude runs"),
    };
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let text = String::from_utf8(output.stdout).unwrap().replace('#', "V").replace(":S", "");
    Some(text.split(&"=".repeat(42)).skip(1).map(String::from).collect())
}

#[test]
fn unifiers_are_equivalent_to_those_of_maude() {
    let problem = |seed| {
        let mut rng = Rng::with_seed(seed);
        let heads = if seed % 5 == 0 { &[("c", 2)] } else { &FREE[..1] };
        [(); 2].map(|()| {
            let leaves = ["X", "Y", "Z", "W", "X", "Y", "a", "b"];
            let sizes = [rng.usize(..3), rng.usize(..2)];
            apply(heads[0].0, sizes.map(|size| random_term(&mut rng, size, FREE, &leaves)))
        })
    };
    let problems: Vec<[Tree; 2]> = seeds(300).map(problem).collect();
    let commands = problems.iter().map(|[left, right]| format!("unify {left} =? {right}"));
    let Some(reports) = maude(&[], commands) else { return };
    assert_eq!(reports.len(), problems.len());
    let (program, mut with_several) = (program(&[]), 0);
    for (seed, (sides, report)) in (0..).zip(problems.into_iter().zip(reports)) {
        let (goal, variables) =
            (apply("=", sides.clone()).to_string(), apply("=", sides).variables());
        let unifier = |text: &str| {
            let lines = text.lines().filter_map(|line| line.split_once(" --> "));
            let values: Substitution =
                lines.map(|(name, to)| (name.into(), Tree::parse(to))).collect();
            apply("tuple", variables.iter().map(|name| values[name].clone()))
        };
        let expected: Vec<Tree> = report.split("Unifier ").skip(1).map(unifier).collect();
        // Naive matching is too slow for more.
        if expected.len() > 30 || expected.iter().any(|tuple| !flat(tuple).fits(&mut 26)) {
            continue;
        }
        let (found, _) = solve(&mut setup(seed).engine(&program), &goal, &variables);
        for (these, those) in [(&found, &expected), (&expected, &found)] {
            for unifier in these {
                let is_covered = those.iter().any(|general| is_instance(unifier, general));
                assert!(is_covered, "seed {seed}: only one has {unifier} for {goal}");
            }
        }
        with_several += usize::from(expected.len() > 1);
    }
    assert!(with_several >= 20, "{with_several}");
}

#[test]
fn normal_forms_equal_those_of_maude() {
    let families: [&[(&str, usize)]; 3] = [
        &[("xor", 2), ("xor", 2), ("and", 2)],
        &[("plus", 2), ("plus", 2), ("neg", 1)],
        &[("set", 2), ("set", 2), ("xor", 2), ("and", 2), ("plus", 2), ("neg", 1), ("c", 2)],
    ];
    let term = |seed: u64| {
        let (mut rng, leaves) = (Rng::with_seed(seed), ["a", "b", "X", "Y", "g(a)", "o", "i"]);
        random_term(&mut rng, 2 + seed as usize % 17, families[seed as usize / 3 % 3], &leaves)
    };
    let terms: Vec<Tree> = seeds(300).map(term).collect();
    let Some(reports) = maude(RULES, terms.iter().map(|term| format!("reduce {term}"))) else {
        return;
    };
    assert_eq!(reports.len(), terms.len());
    let program = program(RULES);
    let mut engines: Vec<Engine> = Setup::ALL.iter().map(|setup| setup.engine(&program)).collect();
    for (seed, (term, report)) in terms.iter().zip(reports).enumerate() {
        let result = report.lines().find_map(|line| line.strip_prefix("result S: ")).unwrap();
        let (engine, expected) =
            (&mut engines[seed % Setup::ALL.len()], flat(&Tree::parse(result)));
        let passed = Tree::parse(&format!("through(2, {term})"));
        assert_eq!(eval(engine, &passed), expected, "seed {seed}: {term}");
        // Asked now, since the next query's new symbols bring a new machine.
        let is_native = setup(seed as u64).is_native() && HAS_NATIVE_CODE;
        assert_eq!(engine.compiled_functions() > 0, is_native, "seed {seed}");

        // Here the solver simplifies open sums, whose variables are bound only afterwards.
        let values = [("X", "g(b)"), ("Y", "g(o)")].map(|(x, to)| (x.to_string(), Tree::parse(to)));
        let goal = format!("R = {term}, X = g(b), Y = g(o)");
        let (found, _) = solve(engine, &goal, &["R".into()]);
        let expected = apply("tuple", [flat(&expected.substituted(&values.into()))]);
        assert_eq!(found.iter().map(flat).collect::<Vec<_>>(), [expected], "seed {seed}: {goal}");
    }
    for (setup, engine) in Setup::ALL.iter().zip(&engines) {
        setup.assert_ran(engine);
    }
}

#[test]
fn rules_apply_exactly_when_some_match_will_do() {
    let mut with_matches = 0;
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let size = rng.usize(1..5);
        let pattern = random_term(&mut rng, size, FREE, &["X", "Y", "Z", "X", "a"]);
        let variables = apply("tuple", pattern.variables().into_iter().map(Tree::Variable));
        let mut ground = |size| random_term(&mut rng, size, FREE, &["a", "b"]);
        let values = pattern.variables().into_iter().zip([2, 1, 0]);
        let values: Substitution = values.map(|(name, size)| (name, ground(size))).collect();
        let term = if seed % 4 == 0 { ground(5) } else { pattern.substituted(&values) };
        let mut matches = Vec::new();
        any_match(&flat(&pattern), &flat(&term), &Substitution::new(), &mut |found| {
            matches.push(variables.substituted(found));
            false
        });
        matches.sort();
        matches.dedup();
        with_matches += usize::from(matches.len() > 1);
        let source = format!(
            "{DECLARATIONS} any({pattern}) -> {variables}.
            this(Wanted, _, {pattern}) -> true :- Wanted = {variables}.
            every({pattern}) ~> {variables}."
        );
        let mut engine = setup(seed).engine(&Program::compile(&source).unwrap());
        let any = eval(&mut engine, &apply("any", [term.clone()]));
        assert!(if matches.is_empty() {
            any.name() == Some("any")
        } else {
            matches.contains(&any)
        });
        for wanted in matches.iter().take(6).chain([&flat(&variables.substituted(&values))]) {
            let call = apply("this", [nested(wanted), Tree::Variable("Open".into()), term.clone()]);
            let holds = matches.contains(wanted);
            assert_eq!(eval(&mut engine, &call).name() == Some("true"), holds, "{source} {call}");
            assert_eq!(solve(&mut engine, &call.to_string(), &[]).0.len(), usize::from(holds));
        }
        let (found, _) = solve(&mut engine, &format!("R == every({term})"), &["R".into()]);
        let mut found: Vec<Tree> = found.iter().map(|tuple| flat(&tuple.arguments()[0])).collect();
        found.sort();
        assert_eq!(found, matches, "{source} {term}");
    }
    assert!(with_matches >= 10, "{with_matches}");
}

#[test]
fn narrowing_is_sound_and_complete() {
    let (program, mut exhausted) = (program(RULES), 0);
    let mut trials: Vec<_> = Setup::ALL.iter().map(|&it| Trial::new(it, &program, 400)).collect();
    let mut judge = Engine::new(&program);
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let sum = ["xor", "set"][seed as usize / 3 % 2];
        let heads = [(sum, 2), (sum, 2), (sum, 2), ("c", 2), ("g", 1)];
        let left = random_term(&mut rng, 1 + seed as usize % 3, &heads, &["X", "X", "a", "b"]);
        let values = ["a", "b", "o", "g(a)", "S(a, b)", "S(a, g(b))", "S(a, S(b, g(a)))"];
        let values = values.map(|text| Tree::parse(&text.replace('S', sum)));
        let with =
            |term: &Tree, value: &Tree| term.substituted(&[("X".into(), value.clone())].into());
        let right = match seed % 4 {
            0 => random_term(&mut rng, 1, &heads, &["X", "a", "b"]),
            _ => with(&left, &values[rng.usize(..values.len())]),
        };
        let passes = if seed % 4 == 0 { 0 } else { 2 };
        let goal = format!("X = X, {left} = through({passes}, {right})");
        let trial = &mut trials[seed as usize % Setup::ALL.len()];
        let (found, is_exhausted) = trial.run(|engine| solve(engine, &goal, &["X".into()]));
        let found: Vec<&Tree> = found.iter().map(|tuple| &tuple.arguments()[0]).collect();
        let mut holds = |value: &Tree| {
            eval(&mut judge, &with(&left, value)) == eval(&mut judge, &with(&right, value))
        };
        found.iter().for_each(|value| assert!(holds(value), "{goal}: {value} is wrong"));
        for value in values.iter().filter(|value| is_exhausted && holds(value)) {
            assert!(found.iter().any(|own| is_instance(value, own)), "{goal}: {value} is missed");
        }
        exhausted += usize::from(is_exhausted);
    }
    assert!(exhausted >= 20, "{exhausted}");
    for (setup, trial) in Setup::ALL.iter().zip(trials) {
        assert_eq!(
            trial.compiled_functions() > 0,
            setup.is_native() && HAS_NATIVE_CODE,
            "{setup:?}"
        );
    }
}

#[test]
fn limits_hold_in_matching_unification_and_printing() {
    let source = ":- ac(f/2). never(f(X, _)) -> X :- [X] = [a].
        range(N) -> if N = 0 then 0 else f(N, range(N - 1)).
        doubled(N, X) -> if N = 0 then X else doubled(N - 1, f(X, X)).";
    let mut engine = Engine::new(&Program::compile(source).unwrap());
    engine.set_limits(Limits::default().time(Duration::from_millis(50)));
    assert!(matches!(engine.eval("never(range(50))"), Err(Error::Stopped(Stop::Timeout))));
    let hard = "f(doubled(20, X), f(doubled(13, Y), Z)) = f(doubled(17, f(U, V)), f(W, f(W, W)))";
    assert!(matches!(engine.solve(hard).unwrap().last(), Some(Err(Error::Stopped(_)))));
    engine.set_limits(Limits::default().memory(16 << 20));
    for term in ["doubled(40, a)", "doubled(70, a) = a"] {
        assert!(matches!(engine.eval(term), Err(Error::Stopped(Stop::Memory))), "{term}");
    }
    assert_eq!(engine.eval("doubled(40, a) = doubled(39, f(a, a))").unwrap().to_string(), "true");
}

#[test]
fn theories_come_from_ari_and_other_strategies_refuse_them() {
    let source = "(format ETRS) (fun + 2 :theory AC) (fun |0| 0) (fun a 0) (fun b 0)
        (rule (+ x |0|) x) (rule (+ x x) |0|)";
    let program = Loader::default().load_bytes("sum.ari", source.as_bytes()).unwrap();
    let mut engine = Engine::new(&program);
    assert_eq!(engine.eval("(+ (+ a b) (+ |0| a))").unwrap().to_string(), "b");
    let options = SolveOptions::default().strategy(Strategy::Innermost);
    let mut engine = Engine::new(&self::program(RULES));
    let refusal = engine.solve_with("xor(X, a) = b", &options).unwrap_err().to_string();
    assert!(refusal.contains("`innermost` cannot handle"), "{refusal}");
}

#[test]
fn a_trace_spells_sums_out() {
    let words = ["solve", "tests/programs/theories-xor.eq", "X = xor(a, xor(b, a))", "--trace"];
    let finished = strait_tests::command::strait(words);
    assert!((finished.out + &finished.err).contains("xor(a, xor(a, b))"));
}
