//! What is special to native code: switching to it, its own stack, and its limits.
#![cfg(all(feature = "native", unix, target_arch = "x86_64"))]

use std::time::Duration;
use strait::internal::EngineInternals;
use strait::{Engine, Error, Limits, Program, Stop, Tier};

const PROGRAM: &str = "
    :- memo(fib/1).
    fib(N) -> if N < 2 then N else fib(N - 1) + fib(N - 2).
    upto(N) -> if N = 0 then [] else [N | upto(N - 1)].
    sum([]) -> 0.
    sum([X | Xs]) -> sum(Xs) + X.
    boxes(N) -> if N = 0 then 0 else add(box(N), boxes(N - 1)).
    add(box(X), Y) -> X + Y.
    spin(N) -> spin(N).
    ping(N) -> if N < 0 then ping(N) else pong(N).
    pong(N) -> if N < 0 then pong(N) else ping(N).
    tree(N) -> if N = 0 then 0 else tree(N - 1) + tree(N - 2 + 1).
    dive(N) -> dive(N + 1) + 1.
    grow(Xs) -> grow([Xs | Xs]).
    app([], Ys) -> Ys.
    app([X | Xs], Ys) -> [X | app(Xs, Ys)].
    outer(N, Kept) -> if N = 0 then 0 else inner(N, [N]) + sum(Kept).
    inner(N, Xs) -> outer(N - 1, [X]) :- app(_, [X]) = Xs.
    nand(o, o) -> i.
    nand(o, i) -> i.
    nand(i, o) -> i.
    nand(i, i) -> o.
    xor(A, B) -> nand(nand(A, nand(A, B)), nand(B, nand(A, B))).
    parity(A, B, C) -> xor(xor(A, B), C).
    turn(1) -> 2. turn(2) -> 3. turn(3) -> 4. turn(4) -> 5. turn(5) -> 6. turn(6) -> 7.
    turn(7) -> 8. turn(8) -> 9. turn(9) -> 10. turn(10) -> 11. turn(11) -> 12. turn(12) -> 13.
    turn(13) -> 14. turn(15) -> big(1). turn(16) -> turn(1).
    gates(A, B, C) -> [parity(A, B, C), A, xor(B, C), box(C)].
    turns(N) -> if N < -1 then [] else [turn(N) | turns(N - 1)].
";

fn engine(tier: Tier, limits: Limits) -> Engine {
    let mut engine = Engine::new(&Program::compile(PROGRAM).unwrap());
    engine.set_tier(tier);
    engine.set_limits(limits);
    engine
}

fn value(engine: &mut Engine, term: &str) -> String {
    engine.eval(term).unwrap().to_string()
}

fn stop(engine: &mut Engine, term: &str) -> Stop {
    match engine.eval(term) {
        Err(Error::Stopped(stop)) => stop,
        other => panic!("{term} gave {other:?}"),
    }
}

#[test]
fn auto_compiles_only_what_is_hot_and_switches_midway() {
    let mut engine = engine(Tier::Auto, Limits::default());
    assert_eq!(value(&mut engine, "sum(upto(100))"), "5050");
    assert_eq!(engine.compiled_functions(), 0);
    // Interpreted frames wait below native ones, through collections.
    assert_eq!(value(&mut engine, "boxes(300000)"), "45000150000");
    assert_eq!(engine.compiled_functions(), 1);
}

#[test]
fn bytecode_and_counting_compile_nothing() {
    for (tier, counts) in [(Tier::Bytecode, false), (Tier::Native, true)] {
        let mut engine = engine(tier, Limits::default());
        engine.set_counting(counts);
        assert_eq!(value(&mut engine, "sum(upto(30000))"), "450015000");
        assert_eq!(engine.compiled_functions(), 0);
    }
}

#[test]
fn the_solver_uses_native_code() {
    let mut engine = engine(Tier::Native, Limits::default());
    let answers = engine.solve("app(X, Y) = upto(3), sum(X) = 5").unwrap();
    let answers: Vec<_> = answers.map(|answer| answer.unwrap().to_string()).collect();
    assert_eq!(answers, ["X = [3, 2], Y = [1]"]);
    assert!(engine.compiled_functions() > 0);
}

#[test]
fn tables_agree_with_calls_inside_and_outside_their_domains() {
    let [mut native, mut interpreter] =
        [Tier::Native, Tier::Bytecode].map(|tier| engine(tier, Limits::default()));
    native.set_stress(true);
    let inputs = ["o", "i", "true", "box(o)", "1", "X"];
    let triples = inputs.map(|a| inputs.map(|b| inputs.map(|c| format!("gates({a}, {b}, {c})"))));
    for term in triples.iter().flatten().flatten().map(String::as_str).chain(["turns(40)"]) {
        assert_eq!(value(&mut native, term), value(&mut interpreter, term));
    }
    assert_eq!(value(&mut native, "gates(i, o, i)"), "[o, i, i, box(i)]");
}

#[test]
fn recursion_is_deep_on_a_small_host_stack() {
    let mut engine = engine(Tier::Native, Limits::default());
    let work = move || value(&mut engine, "sum(upto(2000000))");
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap();
    assert_eq!(thread.join().unwrap(), "2000001000000");
}

#[test]
fn the_engines_call_each_other_to_any_depth() {
    // `inner` searches, so it stays interpreted.
    let mut engine = engine(Tier::Native, Limits::default());
    engine.set_stress(true);
    assert_eq!(value(&mut engine, "outer(200, [])"), "20099");
    assert_eq!(value(&mut engine, "fib(100)"), "354224848179261915075");
    assert!(engine.compiled_functions() > 0);
}

#[test]
fn every_kind_of_loop_can_be_stopped_and_the_engine_works_again() {
    let mut engine = engine(Tier::Native, Limits::default());
    for term in ["spin(1)", "ping(1)", "tree(200)"] {
        let canceller = engine.canceller();
        let (done, is_done) = std::sync::mpsc::channel::<()>();
        let interrupter = std::thread::spawn(move || {
            while is_done.recv_timeout(Duration::from_millis(300)).is_err() {
                canceller.cancel();
            }
        });
        assert_eq!(stop(&mut engine, term), Stop::Interrupted);
        done.send(()).unwrap();
        interrupter.join().unwrap();
        assert_eq!(value(&mut engine, "sum(upto(10))"), "55");
    }
}

#[test]
fn the_memory_limit_bounds_the_stack_and_the_heap() {
    let mut engine = engine(Tier::Native, Limits::default().memory(32 << 20));
    for term in ["dive(0)", "grow([])", "dive(0)"] {
        assert_eq!(stop(&mut engine, term), Stop::Memory);
        assert_eq!(value(&mut engine, "boxes(100000)"), "5000050000");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn no_page_is_writable_and_executable() {
    let mut engine = engine(Tier::Native, Limits::default());
    assert_eq!(value(&mut engine, "sum(upto(10))"), "55");
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let mappings: Vec<Vec<&str>> = maps.lines().map(|l| l.split_whitespace().collect()).collect();
    let is_generated = |fields: &&Vec<&str>| fields[1].contains('x') && fields.len() == 5;
    assert!(mappings.iter().any(|fields| is_generated(&fields)), "{maps}");
    assert!(mappings.iter().all(|fields| !fields[1].contains("wx")), "{maps}");
}
