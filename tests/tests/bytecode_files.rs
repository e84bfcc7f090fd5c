//! Bytecode files: old ones open, equal sources give equal files, and damage is noticed.

use std::time::Duration;
use strait::internal::{EngineInternals, Outcome};
use strait::{Engine, Error, Limits, Loader, Program, SolveOptions};
use strait_tests::alter::{code_of, repaired, rewritten};
use strait_tests::command::root;
use strait_tests::random::Generator;
use strait_tests::seeds;

/// Each source in `tests/fixtures`, with what its queries give. `format-1/` has each as a file
/// that a release wrote: never write those again.
const FIXTURES: &[(&str, &[&str])] = &[
    (
        "everything.eq",
        &[
            "[100000000000000000000, 55, s(s(s(z))), b, bag(a, b)]",
            "X = [0], Y = []; X = ['größe 1'], Y = []; X = [], Y = [0]; X = [], Y = ['größe 1']",
            "X = _1 where _1 < 3, _1 \\= 1",
        ],
    ),
    ("strict.eq", &["[U, b, 60000000000000000000, s(s(s(s(z))))]", "X = [2, 1]"]),
    ("clauses.pl", &["Ss = [minus, zero, plus], T = signs(minus, zero, plus), N = 2, M = 42"]),
    ("naturals.rec", &["next(next(zero))"]),
];
const INSTRUCTION_SET: std::ops::Range<usize> = 12..16;

fn load(bytes: &[u8]) -> Result<Program, Error> {
    Loader::default().load_bytes("test.eqb", bytes)
}

fn released(source: &str) -> Vec<u8> {
    std::fs::read(root().join("tests/fixtures/format-1").join(source).with_extension("eqb"))
        .unwrap()
}

fn compiled(source: &str) -> Vec<u8> {
    Program::load(root().join("tests/fixtures").join(source)).unwrap().to_bytes().unwrap()
}

/// The start of each query's result; a goal's answers are sorted.
fn results(program: &Program) -> Result<Vec<String>, Error> {
    let mut engine = Engine::new(program);
    engine.set_limits(Limits::default().steps(3000).memory(32 << 20).time(Duration::from_secs(20)));
    let canceller = engine.canceller();
    let text = |write: &dyn Fn(&mut dyn std::io::Write) -> Result<(), Error>| {
        let mut buffer = std::io::Cursor::new([0; 1000]);
        write(&mut buffer).map(|()| {
            String::from_utf8_lossy(&buffer.get_ref()[..buffer.position() as usize]).into_owned()
        })
    };
    let mut results = Vec::new();
    while let Some(outcome) = engine.run_query(results.len(), &SolveOptions::default()) {
        results.push(match outcome? {
            Outcome::Value(term) => text(&|out| term.write_to(out, &canceller))?,
            Outcome::Answers(answers) => {
                let answers = answers.take(20).map(|answer| {
                    answer.and_then(|answer| text(&|out| answer.write_to(out, &canceller)))
                });
                let mut answers = answers.collect::<Result<Vec<String>, Error>>()?;
                answers.sort();
                answers.join("; ")
            }
        });
    }
    Ok(results)
}

fn assert_results(bytes: &[u8], expected: &[&str]) {
    let sorted = |answers: &&str| {
        let mut answers: Vec<&str> = answers.split("; ").collect();
        answers.sort_unstable();
        answers.join("; ")
    };
    assert_eq!(
        results(&load(bytes).unwrap()).unwrap(),
        expected.iter().map(sorted).collect::<Vec<_>>()
    );
}

#[test]
fn files_of_earlier_releases_open() {
    FIXTURES.iter().for_each(|(source, expected)| assert_results(&released(source), expected));
}

#[test]
fn code_for_another_instruction_set_is_compiled_again_from_the_rules() {
    for (source, expected) in FIXTURES {
        let mut bytes = released(source);
        let code = code_of(&bytes);
        bytes[INSTRUCTION_SET].fill(0);
        bytes[code].fill(0xFF);
        assert_results(&repaired(bytes), expected);
    }
}

/// As when `Module` has changed and `CODE_REVISION` has not.
#[test]
fn code_of_another_layout_is_compiled_again_from_the_rules() {
    for (source, expected) in FIXTURES {
        let bytes = compiled(source);
        let code = code_of(&bytes);
        let spliced = |range: std::ops::Range<usize>, new: &[u8]| {
            repaired([&bytes[..range.start], new, &bytes[range.end..]].concat())
        };
        let files = [
            spliced(code.clone(), &[]),
            spliced(code.end - 1..code.end, &[]),
            spliced(code.end..code.end, &[0]),
            spliced(code.start..code.start, &[1]),
            // These decode. The first does not fit the rules, and the second does not verify.
            rewritten(&bytes, |module| module.is_prolog ^= true).unwrap(),
            rewritten(&bytes, |module| module.code.fill(u32::MAX)).unwrap(),
        ];
        for file in files {
            assert_results(&file, expected);
            assert!(load(&file).unwrap().to_bytes().unwrap() == bytes, "{source}");
        }
    }
}

#[test]
fn saving_and_loading_changes_nothing() {
    for seed in seeds(40) {
        let source = Generator::wild(seed).rules.to_string();
        let [first, second] =
            [(); 2].map(|()| Program::compile(&source).unwrap().to_bytes().unwrap());
        assert!(
            first == second && load(&first).unwrap().to_bytes().unwrap() == first,
            "seed {seed}"
        );
    }
}

#[test]
fn every_cut_and_every_changed_byte_is_noticed() {
    let bytes = compiled("naturals.rec");
    for position in 4..bytes.len() {
        let mut changed = bytes.clone();
        changed[position] ^= 0x10;
        for damaged in [&bytes[..position], &changed] {
            assert!(matches!(load(damaged), Err(Error::Bytecode { .. })), "at byte {position}");
        }
    }
}
