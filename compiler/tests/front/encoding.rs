//! The binary form of a rule set.

use crate::limits::exercise;
use crate::{SAMPLES, listing, read};
use bumpalo::Bump;
use strait_compiler::rules::{DecodeError, RuleSet, Symbol, decode, decode_signature, encode};

/// Everything in a rule set, but for the order of its hash tables.
fn contents(set: &RuleSet) -> String {
    let s = &set.signature;
    let symbols: Vec<_> = s
        .symbols()
        .map(|f| (s.name(f), s.arity(f), s.theory(f), s.is_lazy(f), s.is_memo(f)))
        .collect();
    let found: Vec<_> = s.symbols().map(|f| s.find(s.name(f), s.arity(f))).collect();
    format!(
        "{:?}",
        (s.syntax(), symbols, found, s.bigs(), &s.operators, &set.rules, &set.queries, &set.files)
    )
}

#[test]
fn decoding_undoes_encoding() {
    for (extension, text) in SAMPLES {
        let arena = Bump::new();
        let set = read(&arena, extension, text);
        let bytes = encode(&set);
        assert_eq!(contents(&decode(&arena, &bytes).unwrap()), contents(&set));
        let (signature, files) = decode_signature(&bytes).unwrap();
        assert_eq!(contents(&RuleSet { signature, files, ..set.clone() }), contents(&set));
    }
}

/// `f(X) -> X + -2.`, from a release whose only fixed symbol is `+` and that numbers it 1.
const FOREIGN: &[u8] = b"\x01\
    \x02\x12\x00\x02\x01f\x01\x00\x00\x01+\x02\x01\x00\x00\x01\x01+\x05\x02\
    \x04\x03\x01\x01a\
    \x06\x10\x01\x00\x01\x01\x01\x01X\x00\x02\x00\x01\x03\x04\x01\x0e\x00\
    \x08\x01\x00";

#[test]
fn the_format_is_stable_and_independent_of_fixed_numbers() {
    let arena = Bump::new();
    let set = decode(&arena, FOREIGN).unwrap();
    assert_eq!(listing(&set), "f(X) -> X + -2.");
    assert_eq!(set.rules[0].right.symbol(), Some(Symbol::ADD));
    let extended =
        |section: &[u8]| decode(&arena, &[FOREIGN, section].concat()).map(|set| set.rules.len());
    assert_eq!(extended(b"\x09\x02ab"), Ok(1));
    assert_eq!(extended(b"\x7e\x02ab"), Err(DecodeError::Newer));
}

#[test]
fn altered_bytes_are_refused_or_harmless() {
    let mut random = fastrand::Rng::with_seed(2);
    let (mut refused, mut accepted) = (0, 0);
    for (extension, text) in SAMPLES {
        let bytes = encode(&read(&Bump::new(), extension, text));
        for position in 0..bytes.len() {
            let arena = Bump::new();
            assert!(decode(&arena, &bytes[..position]).is_err());
            for value in [random.u8(..), bytes[position] ^ (1 << random.u8(..3))] {
                let mut altered = bytes.clone();
                altered[position] = value;
                match decode(&arena, &altered) {
                    Ok(set) => {
                        accepted += 1;
                        assert_eq!(exercise(&set), listing(&set));
                    }
                    Err(_) => refused += 1,
                }
            }
        }
    }
    assert!(refused > 500 && accepted > 500, "{refused} {accepted}");
}
