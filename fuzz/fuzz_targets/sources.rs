//! Every reader, on the same text. What one of them accepts must compile to a file that loads.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    for name in ["input.eq", "input.pl", "input.rec", "input.ari", "input.trs"] {
        if let Some(program) = strait_fuzz::exercise(name, text) {
            let bytes = program.to_bytes().expect("a program that loads compiles");
            strait::Loader::default().load_bytes("input.eqb", &bytes).expect("its bytecode loads");
        }
    }
});
