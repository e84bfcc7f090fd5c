//! `solve` never contradicts `eval`: on random programs in the whole language, both agree with a
//! reference that tries every instance of a goal.
//!
//! `STRAIT_SEEDS=2000` tries more programs, and `STRAIT_SEEDS=70..71` one.

use fastrand::Rng;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;
use strait::internal::EngineInternals;
use strait::{Engine, Error, Limits, Program, SearchOrder, SolveOptions, Stop, Strategy};
use strait_tests::meaning::{Features, Generator, Goal, Judge, Search, Source, Stuck};
use strait_tests::seeds;
use strait_tests::setups::{HAS_NATIVE_CODE, Setup};
use strait_tests::tree::Tree;

const PROGRAMS: u64 = 24;
const MOST_STEPS: u64 = 1000;
const MOST_ANSWERS: usize = 40;
const ORDERS: [SearchOrder; 4] =
    [SearchOrder::Fair, SearchOrder::DepthFirst, SearchOrder::BreadthFirst, SearchOrder::Smallest];

const PLAIN: Features =
    Features { ordered: false, partial: false, lazy: false, choices: false, searches: false };
const EVERYTHING: Features =
    Features { ordered: true, partial: true, lazy: true, choices: true, searches: true };

/// One way to ask a goal.
#[derive(Clone, Debug)]
struct Question {
    text: String,
    strategy: Strategy,
    order: SearchOrder,
    /// Where a search that has ended is run again, without a step limit.
    again: Option<Setup>,
}

/// What a test has seen, to show that it says something.
#[derive(Debug, Default)]
struct Tally {
    searches: usize,
    exhausted: usize,
    solutions: usize,
    others: usize,
    compiled: usize,
    native_runs: u64,
}

/// Each order once. The generators come first, come last, and are shuffled among the tests.
fn questions(goal: &Goal, strategy: Strategy, again: Setup, rng: &mut Rng) -> Vec<Question> {
    let mut orders = ORDERS;
    rng.shuffle(&mut orders);
    let repeated = rng.usize(..orders.len());
    let question = |(index, order)| {
        let mut conjuncts = [&goal.generators[..], &goal.tests[..]].concat();
        match index {
            0 => {}
            1 => conjuncts.reverse(),
            _ => rng.shuffle(&mut conjuncts),
        }
        let conjuncts: Vec<String> = conjuncts.iter().map(Tree::to_string).collect();
        let text = conjuncts.join(if index == 3 { " & " } else { ", " });
        Question { text, strategy, order, again: (index == repeated).then_some(again) }
    };
    orders.into_iter().enumerate().map(question).collect()
}

/// None if the strategy refuses the program.
fn search(engine: &mut Engine, question: &Question) -> Result<Option<Search>, String> {
    let options = SolveOptions::default().strategy(question.strategy).order(question.order);
    let answers = match engine.solve_with(&question.text, &options) {
        Err(Error::Unsupported(_)) if question.strategy != Strategy::Auto => return Ok(None),
        answers => answers.map_err(|error| format!("error: {error}"))?,
    };
    let mut found = Search::default();
    for answer in answers {
        match answer.map(|answer| answer.to_string()) {
            Ok(text) if found.answers.len() < MOST_ANSWERS && text.len() < 600 => {
                found.answers.push(text);
            }
            Ok(_) | Err(Error::Stopped(Stop::Steps | Stop::Incomplete)) => return Ok(Some(found)),
            Err(error) => return Err(format!("error: {error}")),
        }
    }
    Ok(Some(Search { is_exhausted: true, ..found }))
}

fn limited_engine(program: &Program) -> Engine {
    let mut engine = Engine::new(program);
    engine.set_limits(Limits::default().steps(MOST_STEPS).time(Duration::from_secs(60)));
    engine
}

fn ask(
    (program, engine): (&Program, &mut Engine),
    judge: &Judge<'_>,
    question: &Question,
    tally: &mut Tally,
) -> Result<(), String> {
    // Under `innermost` a stuck call fails, as it would in Prolog.
    let is_innermost = question.strategy == Strategy::Innermost;
    let most_stuck = if is_innermost { Stuck::Nothing } else { Stuck::Function };
    let check = AssertUnwindSafe(|| {
        let Some(found) = search(engine, question)? else { return Ok(()) };
        judge.check(&found, most_stuck).map_err(|fault| format!("{fault}\n% {found:?}"))?;
        tally.searches += 1;
        tally.exhausted += usize::from(found.is_exhausted);
        let Some(setup) = question.again.filter(|_| found.is_exhausted) else { return Ok(()) };
        let mut engine = setup.engine(program);
        engine.set_limits(Limits::default().time(Duration::from_secs(60)));
        let again = search(&mut engine, question)?.unwrap_or_default();
        setup.assert_ran(&engine);
        tally.compiled += engine.compiled_functions();
        tally.native_runs += engine.native_search_runs();
        if !again.is_exhausted {
            return Err(format!("no end: {setup:?} gives {again:?}"));
        }
        judge.check(&again, most_stuck).map_err(|fault| format!("{fault}\n% {setup:?}: {again:?}"))
    });
    catch_unwind(check).unwrap_or_else(|_| Err("panic: see above".into()))
}

fn kind(fault: &str) -> &str {
    fault.split(':').next().unwrap_or(fault)
}

/// The program without the rules that a fault of this kind does not need, and the fault there.
fn shrunk(
    mut source: Source,
    mut fault: String,
    mut run: impl FnMut(&Source, &Program) -> Result<(), String>,
) -> String {
    for index in (0..source.rules.len()).rev() {
        let mut smaller = source.clone();
        smaller.rules.remove(index);
        let Ok(program) = Program::compile(&smaller.to_string()) else { continue };
        if let Some(same) = run(&smaller, &program).err().filter(|it| kind(it) == kind(&fault)) {
            (source, fault) = (smaller, same);
        }
    }
    format!("{source}% {fault}")
}

fn compile(seed: u64, source: &Source) -> Program {
    Program::compile(&source.to_string()).unwrap_or_else(|it| panic!("seed {seed}:\n{source}{it}"))
}

/// Compiling to machine code is slow in a debug build, so few programs get it.
fn setup(seed: u64) -> Setup {
    match seed % 10 {
        0 => Setup::Native,
        5 => Setup::NativeAndStressed,
        1 | 6 => Setup::ReloadedAndCounted,
        2 | 4 | 8 => Setup::Stressed,
        _ => Setup::Interpreted,
    }
}

/// Fails with the seeds of each kind of fault, and a small example of it.
fn check_solving(features: Features, strategy: Strategy) {
    let (mut tally, mut faults) = (Tally::default(), BTreeMap::<String, (Vec<u64>, String)>::new());
    for seed in seeds(PROGRAMS) {
        let (mut generator, mut rng) = (Generator::new(seed, features), Rng::with_seed(seed));
        let goals = [true, true, true, false].map(|is_bounded| generator.goal(is_bounded));
        let (source, program) = (&generator.source, compile(seed, &generator.source));
        let mut engine = limited_engine(&program);
        'program: for goal in &goals {
            let judge = Judge::new(source, goal);
            let (solutions, others) = judge.verdicts();
            (tally.solutions, tally.others) = (tally.solutions + solutions, tally.others + others);
            for question in questions(goal, strategy, setup(seed), &mut rng) {
                let Err(fault) = ask((&program, &mut engine), &judge, &question, &mut tally) else {
                    continue;
                };
                let entry = faults.entry(kind(&fault).into()).or_insert_with(|| {
                    let example = shrunk(source.clone(), fault, |source, program| {
                        let (engine, judge) =
                            (&mut limited_engine(program), Judge::new(source, goal));
                        ask((program, engine), &judge, &question, &mut Tally::default())
                    });
                    let Question { text, strategy, order, .. } = &question;
                    (Vec::new(), format!("% {strategy:?}, {order:?}\n?- {text}.\n{example}"))
                });
                entry.0.push(seed);
                break 'program;
            }
        }
    }
    let reports = faults.iter().map(|(kind, (seeds, example))| {
        format!("\n% {kind} with the seeds {seeds:?}. The first, cut down:\n{example}\n")
    });
    assert!(faults.is_empty(), "{}", reports.collect::<String>());
    let programs = seeds(PROGRAMS).count();
    if programs >= PROGRAMS as usize {
        // `innermost` says `exhausted` only where no call can get stuck.
        let least_fifths = if strategy == Strategy::Auto { 4 } else { 1 };
        assert!(
            tally.searches > 4 * programs && 5 * tally.exhausted > least_fifths * tally.searches,
            "{tally:?}"
        );
        assert!(tally.solutions.min(tally.others) > 2 * programs, "{tally:?}");
        // Only functions that reach no search and no lazy call can become machine code.
        let has_pure_calls = strategy == Strategy::Auto && !(features.lazy && features.searches);
        assert!(tally.compiled > 0 || !HAS_NATIVE_CODE || !has_pure_calls, "{tally:?}");
        assert_eq!(tally.native_runs > 0, HAS_NATIVE_CODE && strategy == Strategy::Auto);
    }
}

/// Of several values `eval` gives one.
fn check_evaluation(features: Features) {
    let mut compared = 0;
    for seed in seeds(2 * PROGRAMS) {
        let mut generator = Generator::new(seed, features);
        let terms = [(); 10].map(|()| generator.ground_term());
        let (source, program) = (&generator.source, compile(seed, &generator.source));
        let mut engine = setup(seed).engine(&program);
        for term in &terms {
            let mut is_compared = false;
            let mut compare = |source: &Source, engine: &mut Engine| {
                let Some(values) = source.evaluate(term).map(|it| it.values) else { return Ok(()) };
                let value = engine.eval(&term.to_string()).map_err(|it| format!("error: {it}"))?;
                let value = Tree::parse(&value.to_string());
                is_compared = !value.any(&|part| part.name() == Some("if"));
                if is_compared && !values.contains(&value) {
                    let values: Vec<String> = values.iter().map(Tree::to_string).collect();
                    return Err(format!("wrong value: {value} is not among {values:?}"));
                }
                Ok(())
            };
            if let Err(fault) = compare(source, &mut engine) {
                let example = shrunk(source.clone(), fault, |source, program| {
                    compare(source, &mut setup(seed).engine(program))
                });
                panic!("seed {seed}, cut down:\n:- eval({term}).\n{example}");
            }
            compared += usize::from(is_compared);
        }
    }
    assert!(compared >= 7 * seeds(2 * PROGRAMS).count(), "only {compared} terms say anything");
}

#[test]
fn evaluation_of_ordered_and_partial_functions() {
    check_evaluation(Features { ordered: true, partial: true, ..PLAIN });
}

#[test]
fn evaluation_with_searches() {
    check_evaluation(Features { lazy: false, ..EVERYTHING });
}

#[test]
fn evaluation_of_everything() {
    check_evaluation(EVERYTHING);
}

#[test]
fn total_functions() {
    check_solving(PLAIN, Strategy::Auto);
}

#[test]
fn ordered_rules() {
    check_solving(Features { ordered: true, ..PLAIN }, Strategy::Auto);
}

#[test]
fn partial_functions() {
    check_solving(Features { partial: true, ..PLAIN }, Strategy::Auto);
}

#[test]
fn lazy_functions() {
    check_solving(Features { lazy: true, partial: true, ..PLAIN }, Strategy::Auto);
}

#[test]
fn choices() {
    check_solving(Features { choices: true, ..PLAIN }, Strategy::Auto);
}

#[test]
fn horn_clauses_and_searching_conditions() {
    check_solving(Features { searches: true, ..PLAIN }, Strategy::Auto);
}

#[test]
fn everything() {
    check_solving(EVERYTHING, Strategy::Auto);
}

#[test]
fn innermost_on_total_functions() {
    check_solving(PLAIN, Strategy::Innermost);
}

#[test]
fn innermost_on_everything_strict() {
    check_solving(Features { lazy: false, ..EVERYTHING }, Strategy::Innermost);
}
