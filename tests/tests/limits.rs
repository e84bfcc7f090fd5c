//! Limits on memory and time hold in every phase, and large inputs give right results.

use strait::internal::EngineInternals;
use strait::{Engine, Error, Limits, Loader, Program, Stop, Term};
use strait_tests::sandbox::Sandbox;
use strait_tests::setups::{HAS_NATIVE_CODE, Setup};

const RUNAWAYS: &str = "deep(N) -> 1 + deep(N + 1). grow(N, L) -> grow(N + 1, [N|L]).";

/// The peak resident bytes of a command that stops at its memory limit.
#[cfg(target_os = "linux")]
fn peak_of(sandbox: &Sandbox, line: &str) -> usize {
    let mut child = sandbox.command(&format!("exec {line} 2> err")).spawn().unwrap();
    let mut kilobytes = 0;
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id()));
        if let Some((_, rest)) = status.unwrap_or_default().split_once("VmHWM:") {
            kilobytes = rest.split_whitespace().next().unwrap().parse().unwrap();
        }
        std::thread::sleep(std::time::Duration::from_micros(200));
    }
    assert_eq!(child.wait().unwrap().code(), Some(3), "{line}");
    assert!(String::from_utf8_lossy(&sandbox.read("err")).contains("memory limit"), "{line}");
    kilobytes << 10
}

#[cfg(target_os = "linux")]
#[test]
fn the_process_stays_within_a_tenth_of_its_memory_limit() {
    let sandbox = Sandbox::with(&[("p.eq", RUNAWAYS)]);
    for words in ["eval p.eq 'grow(0, [])'", "eval p.eq 'deep(0)'"] {
        let peak = peak_of(&sandbox, &format!("strait {words} --max-memory 64M --engine bytecode"));
        assert!((16 << 20..(64 << 20) / 10 * 11).contains(&peak), "{words}: {peak}");
    }
}

/// Runs the command with so many megabytes of address space.
#[cfg(target_os = "linux")]
fn rationed(megabytes: u32, words: &str) -> String {
    format!("ulimit -v {}; strait --timeout 100 {words}", megabytes << 10)
}

#[cfg(target_os = "linux")]
#[test]
fn programs_run_in_any_rationed_address_space() {
    let source = "sum(N) -> if N = 0 then 0 else N + sum(N - 1). bit(0). bit(1).";
    let sandbox = Sandbox::with(&[("p.eq", source)]);
    for megabytes in std::iter::successors(Some(200), |size| Some(size * 13 / 10)).take(16) {
        let prints = |words, out| sandbox.prints(&rationed(megabytes, words), 0, out);
        prints("eval p.eq a", "a\n");
        prints("eval p.eq 'sum(100000)' --engine bytecode", "5000050000\n");
        prints("eval p.eq 'sum(100000)' --engine native", "5000050000\n");
        prints("solve p.eq 'bit(X), X > 0'", "X = 1\nexhausted: 1 answer\n");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn runaways_in_a_rationed_address_space_reach_the_memory_limit() {
    let source = format!(
        "{RUNAWAYS} :- memo(kept/1). kept(N) -> N. keep(N) -> keep(kept(N) + 1).
        dive(X) :- dive(s(X, _)), dive(X). dive(z)."
    );
    let sandbox = Sandbox::with(&[("p.eq", &source)]);
    let runaways = [
        "eval p.eq 'deep(0)' --engine bytecode",
        "eval p.eq 'deep(0)' --engine native",
        "eval p.eq 'grow(0, [])' --engine native",
        "eval p.eq 'keep(0)' --engine native",
        "solve p.eq 'dive(a)' --search dfs",
    ];
    for (megabytes, words) in
        [200, 290].into_iter().flat_map(|it| runaways.map(|words| (it, words)))
    {
        let finished = sandbox.run(&rationed(megabytes, words));
        let message = finished.out + &finished.err;
        assert!(
            finished.code == Some(3) && message.contains("--max-memory"),
            "{megabytes}, {words}: {message}"
        );
    }
}

/// The result is copied out of the heap, into address space that machine code must not have taken.
#[cfg(target_os = "linux")]
#[test]
fn a_large_result_in_a_rationed_address_space_never_aborts() {
    let source = "upto(N, L) -> if N = 0 then L else upto(N - 1, [N|L]).";
    let sandbox = Sandbox::with(&[("p.eq", source)]);
    for megabytes in [260, 470, 600] {
        let words = format!("eval p.eq 'upto({megabytes}000, [])' --engine native > /dev/null");
        let finished = sandbox.run(&rationed(megabytes, &words));
        assert!(matches!(finished.code, Some(0 | 3)), "{megabytes}: {finished:?}");
    }
}

#[test]
fn loading_counts_its_tables() {
    let source: String = (0..2000).map(|n| format!("f{n}(c(X)) -> d(X).\n")).collect();
    let bytecode = Program::compile(&source).unwrap().to_bytes().unwrap();
    for (name, bytes) in [("p.eq", source.as_bytes()), ("p.eqb", &bytecode)] {
        let load =
            |most| Loader::default().limits(Limits::default().memory(most)).load_bytes(name, bytes);
        assert!(matches!(load(1 << 20), Err(Error::Stopped(Stop::Memory))), "{name}");
        assert!(load(16 << 20).is_ok(), "{name}");
    }
}

#[test]
fn long_integers_print_as_they_are_written() {
    let mut engine = Engine::new(&Program::compile("").unwrap());
    let mut random = fastrand::Rng::with_seed(1);
    // The printer splits numerals at 4,096 digits and at its doubles.
    for length in [4096, 5000, 8191, 8192, 8193, 16_384, 33_000] {
        let mixed: String = (0..length).map(|_| random.digit(10)).collect();
        for digits in [mixed, "0".repeat(length), "9".repeat(length - 1)] {
            for numeral in [format!("9{digits}"), format!("-1{digits}")] {
                assert!(engine.eval(&numeral).unwrap().to_string() == numeral, "{length}");
            }
        }
    }
}

#[test]
fn host_functions_survive_collections_and_stops_under_deep_frames() {
    let source = b"sum(0) -> 0. sum(N) -> open(box(N), sum(N - 1)). open(b(N), S) -> N + S.
        deep(N) -> open(box(N), deep(N + 1)).
        broken(0) -> box(none). broken(N) -> open(box(N), broken(N - 1)).";
    let loader = Loader::default().function("box", 1, |arguments| match arguments[0].to_i64() {
        Some(_) => Ok(Some(Term::apply("b", arguments.to_vec()))),
        None => Err("no number".into()),
    });
    let program = loader.load_bytes("p.eq", source).unwrap();
    for setup in [Setup::Interpreted, Setup::Native] {
        let mut engine = setup.engine(&program);
        engine.set_limits(Limits::default().memory(1 << 20));
        assert!(matches!(engine.eval("deep(0)"), Err(Error::Stopped(Stop::Memory))), "{setup:?}");
        assert!(matches!(engine.eval("broken(500)"), Err(Error::Fault(_))), "{setup:?}");
        assert_eq!(engine.eval("sum(10)").unwrap().to_i64(), Some(55), "{setup:?}");
        engine.set_stress(true);
        assert_eq!(engine.eval("sum(1000)").unwrap().to_i64(), Some(500_500), "{setup:?}");
        let is_native = setup.is_native() && HAS_NATIVE_CODE;
        assert!(!is_native || engine.compiled_functions() > 0, "{setup:?}");
    }
}
