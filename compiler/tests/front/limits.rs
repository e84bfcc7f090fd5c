//! Huge terms, stated limits, budgets, and text that is damaged at random.

use crate::{NATURALS_REC, SAMPLES, assert_refused, listing, read, reprint, try_read};
use bumpalo::Bump;
use strait_compiler::export::{Target, export};
use strait_compiler::lint::lint;
use strait_compiler::print::{PrintError, Shape, TermView, write_term};
use strait_compiler::read::{MAX_LITERAL_DIGITS, ReadError, ReadOptions, read_bytes};
use strait_compiler::rules::{RuleSet, Signature, Symbol, Syntax, decode, encode};
use strait_vm::{Budget, Stop};

/// Runs every later phase of the front end, and gives the listing.
pub fn exercise(set: &RuleSet) -> String {
    lint(set).iter().for_each(|warning| drop(warning.render(false)));
    for target in
        [Target::Eq, Target::Prolog, Target::PrologInterpreted, Target::Maude, Target::Ari]
    {
        let _ = export(set, target);
    }
    listing(&decode(&Bump::new(), &encode(set)).unwrap())
}

#[test]
fn depth_takes_no_host_stack() {
    const DEPTH: usize = 5_000;
    let nest = |open: &str, leaf: &str, close: &str| {
        [&open.repeat(DEPTH), leaf, &close.repeat(DEPTH)].concat()
    };
    let calls = nest("s(", "z", ")");
    let cases = [
        ("eq", "", format!("f({calls}) -> {}.", nest("f(", "z", ")"))),
        ("eq", "", format!("f -> {} :- {}.", nest("", "1", " + a"), nest("a & ", "a", ""))),
        (
            "eq",
            "",
            format!(
                "f -> [{}] :- {}.",
                nest("1, ", &nest("[", "a", "]"), ""),
                nest("f, ", "f", "")
            ),
        ),
        ("eq", "", format!("f -> {}.", nest("if a then b else ", "c", ""))),
        ("pl", "", format!("f :- {}.", nest("f, ", "f", ""))),
        ("rec", NATURALS_REC, format!("plus(z, z) -> {calls}")),
        ("ari", "(fun s 1)", format!("(rule x {})", nest("(s ", "x", ")"))),
    ];
    let work = move || {
        for (extension, prelude, text) in cases {
            assert!(
                exercise(&read(&Bump::new(), extension, [prelude, &text].concat()))
                    .ends_with(&text)
            );
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn limits_are_stated() {
    let call = |arity: usize| format!("f({}a).", "a, ".repeat(arity - 1));
    assert_eq!(reprint("eq", call(4096)), call(4096));
    let long = format!("f(-1{}{}).", "0".repeat(9000), "1234567".repeat(1000));
    assert_eq!(reprint("eq", &long), long);
    let too_long = format!("f({}).", "9".repeat(MAX_LITERAL_DIGITS + 1));
    assert_refused(
        "eq",
        &[(&call(4097), "at most 4096 arguments"), (&too_long, "at most 1000000 digits")],
    );
    assert_refused("ari", &[("(fun f 4097)", "at most 4096 arguments")]);
}

#[test]
fn reading_keeps_to_its_budget() {
    let stop = |extension: &str, text: &str, budget: &Budget| {
        let (arena, name) = (Bump::new(), format!("test.{extension}"));
        match read_bytes(&arena, &name, text.as_bytes(), None, &ReadOptions::default(), budget) {
            Err(ReadError::Stopped(stop)) => Some(stop),
            _ => None,
        }
    };
    let cancelled = Budget::default();
    cancelled.stop(Stop::Interrupted);
    for (extension, text) in SAMPLES {
        assert_eq!(stop(extension, text, &cancelled), Some(Stop::Interrupted));
    }
    for (extension, start, open) in [("eq", "", "f("), ("rec", "EVAL ", "f("), ("ari", "", "(f ")] {
        let text = start.to_owned() + &open.repeat(100_000);
        assert_eq!(stop(extension, &text, &Budget::new(1 << 20)), Some(Stop::Memory));
    }
}

/// A term without end, whose every node has this symbol but for the leaves off its spine.
#[derive(Clone, Copy)]
struct Endless {
    symbol: Option<Symbol>,
    spine: usize,
}

impl TermView for Endless {
    fn shape(self) -> Shape {
        self.symbol.map_or(Shape::Integer(0), Shape::Symbol)
    }

    fn arguments(self) -> impl Iterator<Item = Self> {
        (0..2)
            .map(move |index| Self { symbol: self.symbol.filter(|_| index == self.spine), ..self })
    }
}

#[test]
fn printing_streams_and_keeps_to_its_budget() {
    let mut signature = Signature::new(Syntax::Eq);
    let pair = signature.intern("p", 2).unwrap();
    let print = |symbol, spine| {
        let (mut room, term) = (vec![0; 200_000], Endless { symbol: Some(symbol), spine });
        write_term(&mut &mut room[..], &signature, term, &|_| String::new(), &Budget::new(1000))
    };
    for symbol in [Symbol::CONS, pair, Symbol::ADD] {
        assert!(
            matches!(print(symbol, 1), Err(PrintError::Io(_))),
            "the output fills before memory does"
        );
        assert!(matches!(print(symbol, 0), Err(PrintError::Stopped(Stop::Memory))));
    }
}

#[test]
fn damaged_text_is_refused_with_a_place_or_is_sound() {
    let mut random = fastrand::Rng::with_seed(8);
    let strays: Vec<char> = "()[]{}|,.;'\"\\-0_Xé→%#/* \n".chars().collect();
    let mut accepted = 0;
    for (extension, sample) in SAMPLES.iter().cycle().take(1000) {
        let mut text: Vec<char> = sample.chars().collect();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..text.len());
            let end = text.len().min(at + random.usize(..3));
            text.splice(at..end, random.bool().then(|| strays[random.usize(..strays.len())]));
        }
        let (arena, text) = (Bump::new(), text.into_iter().collect::<String>());
        match try_read(&arena, extension, &text) {
            Ok(read) => {
                accepted += 1;
                assert_eq!(exercise(&read.rules), listing(&read.rules));
            }
            Err(ReadError::Invalid(errors)) => {
                assert!(errors.iter().all(|error| error.render(false).contains("test.")), "{text}");
            }
            Err(stopped) => panic!("{stopped}"),
        }
    }
    assert!(accepted > 50);
}
