//! Processor instructions for parsing, compiling, loading, rewriting and narrowing.
//! `benches/gate.py` holds them against `baseline.json`.

use iai_callgrind::{library_benchmark, library_benchmark_group, main};
use std::hint::black_box;
use strait::{Engine, Limits, Loader, Program, SearchOrder, SolveOptions, Strategy};

const REWRITING: (&str, &str) = ("rewriting.eq", include_str!("../programs/rewriting.eq"));
const SOLVING: (&str, &str) = ("solving.eq", include_str!("../programs/solving.eq"));
const CLAUSES: (&str, &str) = ("clauses.pl", include_str!("../programs/clauses.pl"));

fn limits() -> Limits {
    // Valgrind cannot reserve the address space that the default limit takes.
    Limits::default().memory(1 << 30)
}

fn load((name, source): (&str, &str)) -> Program {
    Loader::default()
        .limits(limits())
        .load_bytes(name, source.as_bytes())
        .expect("the program is valid")
}

fn engine(source: (&str, &str)) -> Engine {
    let program = load(source);
    // This compiles the narrowing code, which is then not counted.
    program.to_bytes().expect("the program compiles");
    let mut engine = Engine::new(&program);
    engine.set_limits(limits());
    engine
}

/// A program of `count` functions, each with a few rules.
fn many_rules(count: usize) -> String {
    let function = |n: usize| {
        let other = n / 2;
        format!(
            "f{n}([], A) -> A.\nf{n}([k{n}|T], A) -> [c({n}, A)|f{other}(T, A)].\nf{n}([H|T], A) -> f{n}(T, A + H) :- H > {n}.\n"
        )
    };
    (0..count).map(function).collect()
}

/// Much text, and next to nothing to compile.
fn many_queries(count: usize) -> String {
    (0..count)
        .map(|n| format!(":- eval(pair([a, b, {n}|Tail], 'quoted name' + X * ({n} - y))).\n"))
        .collect()
}

fn bytecode(count: usize) -> Vec<u8> {
    load(("rules.eq", &many_rules(count))).to_bytes().expect("the program compiles")
}

#[library_benchmark]
#[bench::queries(many_queries(2000))]
fn parse(source: String) -> Program {
    black_box(load(("queries.eq", &source)))
}

#[library_benchmark]
#[bench::rules(many_rules(300))]
fn compile(source: String) -> Vec<u8> {
    black_box(load(("rules.eq", &source)).to_bytes().expect("the program compiles"))
}

#[library_benchmark]
#[bench::rules(bytecode(300))]
fn load_bytecode(bytes: Vec<u8>) -> Program {
    black_box(
        Loader::default()
            .limits(limits())
            .load_bytes("rules.eqb", &bytes)
            .expect("the file is whole"),
    )
}

#[library_benchmark]
#[bench::lists(engine(REWRITING), "length(rev(down(peano(800))))", "800")]
#[bench::binary(engine(REWRITING), "fib(peano(24)) = nil", "false")]
#[bench::peano(engine(REWRITING), "length(sort(down(peano(400))))", "400")]
#[bench::collector(engine(REWRITING), "size(fill(15000, 1, leaf))", "15000")]
fn rewrite(mut engine: Engine, term: &str, expected: &str) {
    assert_eq!(engine.eval(term).expect("it has a normal form").to_string(), expected);
}

fn options(strategy: Strategy, order: SearchOrder) -> SolveOptions {
    SolveOptions::default().strategy(strategy).order(order)
}

#[library_benchmark]
#[bench::innermost(
    engine(SOLVING),
    "app(X, Y) = upto(1, 300)",
    options(Strategy::Innermost, SearchOrder::DepthFirst),
    301
)]
#[bench::constraints(
    engine(SOLVING),
    "Xs == shuffle(upto(1, 7)), spread(Xs)",
    SolveOptions::default(),
    32
)]
#[bench::trees(engine(SOLVING), "leaves(T) = spaced(8)", SolveOptions::default(), 429)]
#[bench::breadth_first(
    engine(SOLVING),
    "leaves(T) = spaced(6)",
    options(Strategy::Auto, SearchOrder::BreadthFirst),
    42
)]
#[bench::backwards(engine(SOLVING), "rev(Xs) = upto(1, 100)", SolveOptions::default(), 1)]
#[bench::prolog_recursion(engine(CLAUSES), "reversal(500)", SolveOptions::default(), 1)]
#[bench::prolog_backtracking(engine(CLAUSES), "spread(9, _)", SolveOptions::default(), 3984)]
#[bench::prolog_cuts(engine(CLAUSES), "ackermann(3, 5, 253)", SolveOptions::default(), 1)]
fn narrow(mut engine: Engine, goal: &str, options: SolveOptions, answers: usize) {
    let found = engine.solve_with(goal, &options).expect("the goal is valid");
    let found = found.inspect(|answer| assert!(answer.is_ok(), "a limit is reached"));
    assert_eq!(found.count(), answers);
}

library_benchmark_group!(name = counts; benchmarks = parse, compile, load_bytecode, rewrite, narrow);
main!(library_benchmark_groups = counts);
