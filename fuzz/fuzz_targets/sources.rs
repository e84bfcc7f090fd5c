//! The readers. What one of them accepts must compile to a file whose code verifies.
//!
//! The first byte of an input chooses the reader, and the rest is the text.

#![no_main]

const NAMES: [&str; 6] =
    ["input.eq", "input.pl", "input.rec", "input.ari", "input.trs", "input.smt2"];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&reader, text)) = input.split_first() else { return };
    let name = NAMES[usize::from(reader.wrapping_sub(b'0')) % NAMES.len()];
    if let Some(program) = strait_fuzz::load(name, text) {
        let file = program.to_bytes().expect("a program that loads compiles");
        assert!(strait_fuzz::alter::verifies(&file), "its code verifies");
        let reloaded = strait_fuzz::load("input.eqb", &file).expect("its bytecode loads");
        strait_fuzz::run(&reloaded, input);
    }
});
