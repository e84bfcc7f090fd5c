//! The library as an embedding program sees it.

use strait::tools::{CompleteOptions, Verdict};
use strait::{Answer, Engine, Error, Format, Limits, Loader, Program, SolveOptions, Stop, Term};
use strait_tests::setups::Setup;

const PROGRAM: &str = "\
:- include(library(lists)).
:- include(library(naturals)).
id(X) -> X.
depth(leaf) -> 0.
depth(node(L, _)) -> depth(L) + 1.
forever(N) -> forever(N + 1).
";

fn engine() -> Engine {
    Engine::new(&Program::compile(PROGRAM).unwrap())
}

fn call(name: &str, arguments: &[&Term]) -> Term {
    Term::apply(name, arguments.iter().copied().cloned())
}

fn solutions(engine: &mut Engine, goal: &Term) -> Vec<Answer> {
    engine.solve_term(goal, &SolveOptions::default()).unwrap().map(Result::unwrap).collect()
}

fn texts(engine: &mut Engine, goal: &str) -> Vec<String> {
    engine.solve(goal).unwrap().map(|answer| answer.unwrap().to_string()).collect()
}

#[test]
fn types_cross_threads() {
    fn is_shared<T: Send + Sync>() {}
    fn is_sent<T: Send>() {}
    is_shared::<(Program, Loader, Term, Answer, Error, strait::Canceller)>();
    is_sent::<(Engine, strait::Answers<'_>)>();
    let program = Program::compile(PROGRAM).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                assert_eq!(texts(&mut Engine::new(&program), "append(X, Y) = [1, 2]").len(), 3)
            });
        }
    });
}

fn random_term(random: &mut fastrand::Rng, depth: usize) -> Term {
    let count = random.usize(..4);
    match random.u8(..if depth == 0 { 4 } else { 8 }) {
        0 => Term::integer(random.i64(..) >> random.u32(..64)),
        1 => Term::parse_integer(["0", "-99999999999999999999999"][count % 2]).unwrap(),
        2 => Term::variable(["X", "Y", "_1", "Long"][count]),
        3 => Term::atom(["leaf", "[]", "two words", "é"][count]),
        4 => Term::list((0..count).map(|_| random_term(random, depth - 1))),
        5 => call("s", &[&random_term(random, depth - 1)]),
        6 => Term::apply(["id", "length", "-", "reverse"][count], [random_term(random, depth - 1)]),
        _ => Term::apply("new", vec![random_term(random, depth - 1); count]),
    }
}

/// A built copy, made through the public accessors alone.
fn rebuilt(term: &Term) -> Term {
    match (term.name(), term.variable_name(), term.to_i64()) {
        (Some(name), ..) => Term::apply(name, term.arguments().map(|argument| rebuilt(&argument))),
        (_, Some(name), _) => Term::variable(&name),
        (.., Some(number)) => Term::integer(number),
        _ => Term::parse_integer(&term.to_string()).filter(|_| term.is_integer()).unwrap(),
    }
}

#[test]
fn built_terms_behave_as_their_text_does() {
    let (mut engine, mut other) = (engine(), Engine::new(&Program::compile("").unwrap()));
    let mut previous = Term::atom("none");
    for seed in strait_tests::seeds(300) {
        let term = random_term(&mut fastrand::Rng::with_seed(seed), 3);
        let value = engine.eval_term(&term).unwrap();
        assert_eq!(value.to_string(), engine.eval(&term.to_string()).unwrap().to_string());
        assert_eq!(rebuilt(&value), value);
        assert_eq!(other.eval_term(&value).unwrap(), value);
        assert_eq!(value == previous, value.to_string() == previous.to_string());
        let goal = call("=", &[&Term::variable("V"), &term]);
        let first = |answers: Result<strait::Answers<'_>, _>| {
            answers.unwrap().next().map(|a| a.unwrap().to_string())
        };
        if !goal.to_string().contains(['X', 'Y', '_', 'L']) {
            assert_eq!(
                first(engine.solve_term(&goal, &SolveOptions::default())),
                first(engine.solve(&goal.to_string()))
            );
        }
        previous = value;
    }
}

/// `STRAIT_DEPTH=10000000` gives the full size.
#[test]
fn deep_terms_need_no_stack() {
    let depth = std::env::var("STRAIT_DEPTH").map_or(100_000, |depth| depth.parse().unwrap());
    let work = move || {
        let nil = Term::atom("[]");
        let tower = |base| {
            (0..depth).fold(Term::atom(base), |term, _| Term::apply("node", [term, nil.clone()]))
        };
        let (term, mut engine) = (tower("leaf"), engine());
        let value = engine.eval_term(&call("id", &[&term])).unwrap();
        assert!(value == term && term != tower("other"));
        assert_eq!(
            std::iter::successors(Some(value.clone()), |term| term.arguments().next()).count(),
            depth + 1
        );
        assert_eq!(term.to_string().len(), 4 + depth * "node(, [])".len());
        assert_eq!(
            engine.eval_term(&call("depth", &[&value])).unwrap().to_i64(),
            Some(depth as i64)
        );
        let answers = solutions(&mut engine, &call("=", &[&Term::variable("X"), &term]));
        assert!(answers[0].get("X") == Some(&term));
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn sharing_is_kept() {
    let doubled =
        |leaf: &Term| (0..200).fold(leaf.clone(), |term, _| call("node", &[&term, &term]));
    let (tree, x) = (doubled(&Term::atom("leaf")), Term::variable("X"));
    let mut engine = engine();
    let value = engine.eval_term(&tree).unwrap();
    assert!(value == tree && value != doubled(&x) && format!("{tree:?}").len() < 1000);
    assert_eq!(engine.eval_term(&call("depth", &[&value])).unwrap().to_i64(), Some(200));

    let prolog = Loader::default().format(Format::Prolog).load_bytes("empty", b"").unwrap();
    for engine in [&mut engine, &mut Engine::new(&prolog)] {
        let answers = solutions(engine, &call("=", &[&doubled(&x), &value]));
        assert_eq!(answers.iter().map(Answer::to_string).collect::<Vec<_>>(), ["X = leaf"]);
    }
    engine.set_limits(Limits::default().memory(16 << 20));
    let copied = call("=", &[&x, &doubled(&call("id", &[&x]))]);
    assert!(matches!(
        engine.solve_term(&copied, &SolveOptions::default()),
        Err(Error::Stopped(Stop::Memory))
    ));
}

#[test]
fn built_terms_suit_every_kind_of_program() {
    let [a, b, x] = [Term::atom("a"), Term::atom("b"), Term::variable("X")];
    let trs = Loader::default().load_bytes("p.trs", b"(VAR x) (RULES f(a) -> true)").unwrap();
    let mut plain = Engine::new(&trs);
    let goal = call("=", &[&call("f", &[&x]), &Term::atom("true")]);
    assert_eq!(solutions(&mut plain, &goal)[0].get("X"), Some(&a));
    assert!(matches!(
        plain.solve_term(&call("f", &[&x]), &SolveOptions::default()),
        Err(Error::Unsupported(_))
    ));

    let lazy =
        Program::compile(":- lazy(ones/1). ones(X) -> [X|ones(X)]. first([X|_]) -> X.").unwrap();
    assert_eq!(Engine::new(&lazy).eval_term(&call("first", &[&call("ones", &[&b])])).unwrap(), b);

    let any = Term::variable("_");
    let goal = call("=", &[&call("p", &[&any, &any]), &call("p", &[&a, &b])]);
    assert_eq!(solutions(&mut engine(), &goal).len(), 1);

    let wide = Term::apply("wide", vec![a; 5000]);
    assert!(matches!(engine().eval_term(&wide), Err(Error::Unsupported(_))));
    assert!(wide.to_string().contains("at most 4096 arguments"));
}

fn with_hosts() -> Loader {
    Loader::default()
        .function("square", 1, |arguments| Ok(arguments[0].to_i64().map(|n| Term::integer(n * n))))
        .function("tag", 1, |arguments| {
            Ok(Some(Term::apply(&format!("tag {}", arguments[0]), arguments.to_vec())))
        })
        .function("broken", 1, |arguments| match arguments[0].name() {
            Some("panic") => panic!("on purpose"),
            Some("call") => Ok(Some(call("digit", &[]))),
            Some("variable") => Ok(Some(Term::variable("V"))),
            _ => Err("out of order".into()),
        })
}

#[test]
fn host_functions_evaluate_and_wait_in_searches() {
    let source = b"digit ~> 1. digit ~> 2. digit ~> 3. sum(0) -> 0. sum(N) -> square(N) + sum(N - 1) :- N > 0.";
    let program = with_hosts().load_bytes("p.eq", source).unwrap();
    let bytecode = program.to_bytes().unwrap();
    let reloaded = with_hosts().load_bytes("p.eqb", &bytecode).unwrap();
    let setups = Setup::ALL.iter().filter(|setup| **setup != Setup::ReloadedAndCounted);
    for mut engine in setups.map(|setup| setup.engine(&program)).chain([Engine::new(&reloaded)]) {
        let mut value = |term| engine.eval(term).unwrap().to_string();
        assert_eq!(value("sum(10)"), "385");
        assert_eq!(
            value("[square(a), tag(X), tag(1), new]"),
            "[square(a), tag(X), 'tag 1'(1), new]"
        );
        assert_eq!(texts(&mut engine, "square(X) = 4, X == digit"), ["X = 2"]);
        assert_eq!(
            texts(&mut engine, "T == tag(f(X)), X == digit, X > 2"),
            ["T = 'tag f(3)'(f(3)), X = 3"]
        );
        assert_eq!(texts(&mut engine, "tag(X) = 'tag 2'(Y), X == digit"), ["X = 2, Y = 2"]);
        assert_eq!(
            texts(&mut engine, "square(X) = 4"),
            ["X = _1 where square(_1) = 4 (unchecked)"]
        );
        assert_eq!(texts(&mut engine, "square(digit) = 9"), ["true"]);
        assert_eq!(
            texts(&mut engine, "square(X) = square(Y), X = 2, Y == digit"),
            ["X = 2, Y = 2"]
        );
        assert_eq!(texts(&mut engine, "Y = square(X)"), ["Y = square(_1), X = _1"]);
        for (argument, cause) in [
            ("other", "out of order"),
            ("panic", "panicked"),
            ("call", "calls `digit`"),
            ("variable", "`V`"),
        ] {
            let fault = engine.eval(&format!("broken({argument})"));
            assert!(
                matches!(&fault, Err(Error::Fault(message)) if message.contains(cause)),
                "{fault:?}"
            );
        }
        assert_eq!(engine.eval("square(3)").unwrap().to_i64(), Some(9));
    }
    let without = Loader::default().load_bytes("p.eqb", &bytecode).unwrap();
    assert_eq!(Engine::new(&without).eval("sum(1)").unwrap().to_string(), "square(1) + 0");
    for (name, source) in [("p.eq", "square(0) -> 0."), ("p.pl", "p(a).")] {
        assert!(matches!(
            with_hosts().load_bytes(name, source.as_bytes()),
            Err(Error::Unsupported(_))
        ));
    }
}

#[test]
fn host_functions_work_under_each_strategy_or_are_refused() {
    use strait::Strategy::*;
    let source = b"root(1) -> one. root(2) -> two. root(3) -> three.";
    let mut engine = Engine::new(&with_hosts().load_bytes("p.eq", source).unwrap());
    for strategy in
        [Auto, Innermost, Narrowing, Basic, Normalizing, Decomposition, GoalDirected, Superposition]
    {
        let options = SolveOptions::default().strategy(strategy);
        let answers = engine.solve_with("root(X) = two, square(X) = 4", &options);
        match answers.and_then(|mut answers| answers.next().transpose()) {
            Ok(answer) => {
                assert_eq!(answer.map(|a| a.to_string()).as_deref(), Some("X = 2"), "{strategy:?}")
            }
            Err(error) => assert!(
                strategy != Auto && error.to_string().contains("cannot handle"),
                "{strategy:?}: {error}"
            ),
        }
    }
}

#[test]
fn an_engine_works_after_each_stop_and_each_dropped_search() {
    let mut engine = engine();
    engine.set_counting(true);
    let canceller = engine.canceller();
    let mut answers = engine.solve("append(X, Y) == Z").unwrap();
    assert!(answers.by_ref().take(3).all(|answer| answer.is_ok()));
    std::thread::spawn(move || canceller.cancel()).join().unwrap();
    assert!(matches!(answers.find_map(Result::err), Some(Error::Stopped(Stop::Interrupted))));
    assert!(answers.next().is_none());
    drop(answers);
    assert!(engine.solve("append(X, Y) == Z").unwrap().next().is_some());
    for (limits, stop) in [
        (Limits::default().steps(100), Stop::Steps),
        (Limits::default().time(std::time::Duration::from_millis(20)), Stop::Timeout),
    ] {
        engine.set_limits(limits);
        assert!(matches!(engine.eval("forever(0)"), Err(Error::Stopped(reason)) if reason == stop));
        engine.set_limits(Limits::default());
        let before = engine.statistics().rewrites;
        assert_eq!(engine.eval("id(id(1))").unwrap().to_i64(), Some(1));
        assert_eq!(engine.statistics().rewrites, before + 2);
    }
    let Err(Error::Invalid(errors)) = Program::compile("a -> b.\nf(]).\ng(.") else {
        panic!("it compiles")
    };
    assert_eq!(
        errors.iter().map(|error| (error.line(), error.column())).collect::<Vec<_>>(),
        [(Some(2), Some(3)), (Some(3), Some(3))]
    );
}

#[test]
fn the_tools_heed_the_engine_and_leave_it_usable() {
    let mut engine = Engine::new(&Program::compile("f(g(f(X))) -> g(f(X)).").unwrap());
    let (canceller, options) = (engine.canceller(), CompleteOptions::default());
    engine.set_limits(Limits::default().steps(20));
    assert_eq!(engine.complete(&options).unwrap().stop, Some(Stop::Steps));
    canceller.cancel();
    assert_eq!(engine.complete(&options).unwrap().stop, Some(Stop::Interrupted));
    let report = engine.check().unwrap();
    assert_eq!(report.stop, None);
    assert!(report.termination.unwrap().is_proved && !report.overlaps.unwrap().is_proved);
    canceller.cancel();
    assert_eq!(engine.check().unwrap().stop, Some(Stop::Interrupted));
    let stuck = engine.eval("f(a)").unwrap();
    canceller.cancel();
    assert!(matches!(engine.why(&stuck), Err(Error::Stopped(Stop::Interrupted))));
    canceller.cancel();
    assert!(matches!(engine.infeasible(Some("a ->* b")), Err(Error::Stopped(Stop::Interrupted))));
    assert_eq!(engine.infeasible(Some("a ->* b")).unwrap().verdict, Verdict::Infeasible);
}

#[test]
fn a_profile_covers_all_the_counted_work() {
    let mut engine = engine();
    let applications = |engine: &mut Engine| {
        engine.eval("depth(node(node(leaf, a), b))").unwrap();
        engine.profile().rules.iter().filter_map(|row| row.applications).sum::<u64>()
    };
    engine.set_limits(Limits::default().steps(100));
    assert_eq!(applications(&mut engine), 0);
    engine.set_counting(true);
    assert_eq!(applications(&mut engine), 3);
    engine.set_limits(Limits::default());
    assert_eq!(applications(&mut engine), 6);
    engine.set_counting(false);
    assert_eq!(applications(&mut engine), 6);
}
