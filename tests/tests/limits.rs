//! Limits on memory and time hold in every phase, and large inputs give right results.

use strait::internal::EngineInternals;
use strait::{Engine, Error, Limits, Loader, Program, Stop, Term};
use strait_tests::sandbox::Sandbox;
use strait_tests::setups::Setup;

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
        let is_native =
            setup.is_native() && cfg!(all(feature = "native", unix, target_arch = "x86_64"));
        assert!(!is_native || engine.compiled_functions() > 0, "{setup:?}");
    }
}
