//! A bytecode file that was altered, and whose checksum was repaired, does no harm.

use fastrand::Rng;
use std::panic::{AssertUnwindSafe, catch_unwind};
use strait::internal::ProgramInternals;
use strait::{Canceller, Engine, Loader, Program};
use strait_tests::alter::{alter, code_of, is_valid, repaired, rewritten, verifies};
use strait_tests::command::root;
use strait_tests::exercise::{exercise, limits};
use strait_tests::seeds;
use strait_tests::setups::HAS_NATIVE_CODE;
use strait_vm::code::{Module, Opcode};
use strait_vm::{Symbol, Theory, Value};

/// Small, so that most changes hit code that runs.
const SOURCES: &[&str] = &[
    // Sums, whose bags are no terms.
    ":- ac(set/2). :- comm(c/2).
    set(X, X) -> X.
    large(set(N, R)) -> p(N, R) :- N > 1.
    other(c(a, X)) -> X.
    pick(set(X, _)) ~> X.
    :- eval([large(set(1, set(2, set(1, 3)))), other(c(p(b, b), a)), set(a, U)]).
    ?- pick(set(a, set(p(a, b), Y))) == X, Y = b.
    ?- other(c(X, Y)) = set(a, b).",
    // Attempts, whose blockers and shared calls are records, and continuations.
    "size([]) -> 0.
    size([_|T]) -> 1 + size(T).
    grade(L, N) -> p(long, L) :- size(L) > N.
    grade(L, N) -> short :- size(L) =< N, L \\= [a].
    same(X, X) -> if -X = 1 & not(X = 2) then [X] else size([X]).
    ?- grade(L, N) = G, L = [A|T], T = [], N = 0.
    ?- same(X, Y) = Z, grade([X], 2) == G, X = -1, Y = X.",
    // Numerals, holes, and remembered and cached calls.
    ":- memo(twice/1).
    less(z, s(_)) -> true.
    less(_, z) -> false.
    less(s(M), s(N)) -> less(M, N).
    twice(z) -> z.
    twice(s(N)) -> s(s(twice(N))).
    map([]) -> [].
    map([X|T]) -> [p(less(X, twice(s(s(z)))), -7 * 100000000000000000000)|map(T)].
    :- eval(map([z, twice(s(s(s(z)))), s(U)])).
    ?- less(twice(X), s(s(s(z)))).",
];
const FIXTURES: &[&str] = &["everything.eq", "strict.eq", "clauses.pl", "naturals.rec"];

fn compiled(source: &str) -> Vec<u8> {
    Program::compile(source).unwrap().to_bytes().unwrap()
}

fn files() -> Vec<Vec<u8>> {
    let fixture = |name| Program::load(root().join("tests/fixtures").join(name)).unwrap();
    let fixtures = FIXTURES.iter().map(|name| fixture(name).to_bytes().unwrap());
    fixtures.chain(SOURCES.iter().map(|source| compiled(source))).collect()
}

/// Runs every altered file that `change` gives. It may give none.
fn check(count: u64, change: impl Fn(&[u8], &mut Rng) -> Option<Vec<u8>>) {
    let (files, mut panicked) = (files(), Vec::new());
    let (mut queries, mut compiled_functions) = (0, 0);
    for seed in seeds(count) {
        let rng = &mut Rng::with_seed(seed);
        let original = &files[seed as usize % files.len()];
        let Some(file) = change(original, rng).filter(|file| file != original) else { continue };
        // Compiling to machine code is slow in a debug build.
        let with_native = !cfg!(debug_assertions) || seed % 25 == 0;
        let run = AssertUnwindSafe(|| {
            let program = Loader::default().limits(limits()).load_bytes("test.eqb", &file).ok()?;
            _ = program.disassemble(&mut std::io::sink(), None, &limits(), &Canceller::default());
            Some(exercise(&program, seed % 3 == 0, with_native))
        });
        match catch_unwind(run) {
            Ok(uncounted) => {
                queries += uncounted.map_or(0, |it| it.queries);
                compiled_functions += uncounted.map_or(0, |it| it.compiled_functions);
            }
            Err(_) => panicked.push(seed),
        }
    }
    assert!(panicked.is_empty(), "these seeds panic: {panicked:?}");
    if seeds(count).count() as u64 >= count {
        assert!(queries as u64 > count / 10, "only {queries} queries ran uncounted");
        assert_eq!(compiled_functions > 0, HAS_NATIVE_CODE);
    }
}

#[test]
fn altered_bytes() {
    check(1000, |file, rng| {
        let (mut file, code) = (file.to_vec(), code_of(file));
        for _ in 0..rng.usize(1..=2) {
            let position = rng.usize(..code.end);
            let byte = file[position];
            let bytes = [byte.wrapping_add(1), byte.wrapping_sub(1), rng.u8(..8), rng.u8(..)];
            file[position] = bytes[rng.usize(..bytes.len())];
        }
        // Code that does not verify is only compiled again, which is slow and shows little.
        let is_worth_running = |new: &Vec<u8>| verifies(new) || rng.u8(..20) == 0;
        Some(repaired(file)).filter(is_worth_running)
    });
}

#[test]
fn altered_tables_and_instructions() {
    check(250, |file, rng| {
        // Each change that the verifier accepts is kept, so that they can work together.
        rewritten(file, |module| {
            for _ in 0..rng.usize(1..=12) {
                let mut altered = module.clone();
                alter(&mut altered, rng);
                if is_valid(altered.clone()) {
                    *module = altered;
                }
            }
        })
    });
}

/// A numeral has no cell, so the machine would read the argument of `-` at its count.
#[test]
fn a_built_in_cannot_be_counted() {
    let seven = Value::integer(7).unwrap();
    let file = rewritten(&compiled("t(X) -> true :- -X = 7."), |module| {
        module.shapes.0[Symbol::NEGATE.index()].zero = Value::NIL;
        let constant = module.constants.iter_mut().find(|constant| **constant == seven).unwrap();
        *constant = Value::numeral(Symbol::NEGATE, u32::MAX);
    });
    let file = file.unwrap();
    assert!(!verifies(&file));
    let mut engine = Engine::new(&Loader::default().load_bytes("test.eqb", &file).unwrap());
    let answers = engine.solve("t(X)").unwrap().map(|answer| answer.unwrap().to_string());
    assert_eq!(answers.collect::<Vec<_>>(), ["X = -7"]);
}

/// Prolog's comparison names the culprit in its errors, and equations give the machine no names.
#[test]
fn equations_cannot_compare_as_prolog_does() {
    let file = rewritten(&compiled("t(X) -> true :- X > 1. t(a) -> true."), |module| {
        let all = module.instructions(0..module.code.len() as u32);
        let guards = all.filter(|(_, instruction)| instruction.opcode() == Opcode::Guard);
        for offset in guards.map(|(offset, _)| offset as usize).collect::<Vec<_>>() {
            module.code[offset] = Opcode::Compare as u32;
        }
    });
    let file = file.unwrap();
    assert!(!verifies(&file));
    let mut engine = Engine::new(&Loader::default().load_bytes("test.eqb", &file).unwrap());
    let answers = engine.solve("t(X), X = a").unwrap().map(|answer| answer.unwrap().to_string());
    assert_eq!(answers.collect::<Vec<_>>(), ["X = a"]);
}

#[test]
fn the_shapes_of_fixed_symbols_are_checked() {
    let file = compiled(":- ac(f/2).");
    let accepts = |change: &dyn Fn(&mut Module)| verifies(&rewritten(&file, change).unwrap());
    assert!(accepts(&|_| {}));
    for (index, (name, _)) in Symbol::FIXED.iter().enumerate() {
        assert!(!accepts(&|module| module.shapes.0[index].arity += 1), "{name}");
        let count = |module: &mut Module| {
            let shape = &mut module.shapes.0[index];
            (shape.zero, shape.defined) = (Value::NIL, false);
        };
        assert!(!accepts(&count), "{name}");
    }
    for symbol in [Symbol::CONS, Symbol::COMMA, Symbol::EQUAL, Symbol::DIFFER, Symbol::IF] {
        for theory in [Theory::Commutative, Theory::AssociativeCommutative] {
            assert!(!accepts(&|module| module.shapes.0[symbol.index()].theory = theory));
        }
    }
}

/// Code that builds or unpacks a plain cell must never meet a sum, nor the reverse.
#[test]
fn any_symbol_may_change_its_theory() {
    let mut ran = 0;
    for file in SOURCES.iter().map(|source| compiled(source)) {
        let mut shapes = Vec::new();
        rewritten(&file, |module| shapes.clone_from(&module.shapes.0));
        for (index, shape) in shapes.iter().enumerate().filter(|(_, shape)| shape.arity == 2) {
            let theories = [Theory::Free, Theory::Commutative, Theory::AssociativeCommutative];
            for theory in theories.into_iter().filter(|&theory| theory != shape.theory) {
                let altered = rewritten(&file, |module| {
                    (module.shapes.0[index].theory, module.has_theories) = (theory, true);
                });
                let Some(altered) = altered.filter(|it| verifies(it)) else { continue };
                let program = Loader::default().load_bytes("test.eqb", &altered).unwrap();
                ran += exercise(&program, true, false).queries;
            }
        }
    }
    assert!(ran > 20, "{ran}");
}
