//! The `.eqb` loader, the verifier and the machine, on files whose checksum has been repaired.

#![no_main]

use strait_fuzz::alter::{alter, repaired, rewritten, verifies};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let file = repaired(input.to_vec());
    // Otherwise the loader compiles the rules again, which is slow: it gets a few of those.
    let is_due = verifies(&file) || file.last().is_some_and(|byte| byte.is_multiple_of(16));
    if is_due && let Some(program) = strait_fuzz::load("input.eqb", &file) {
        strait_fuzz::run(&program, &file);
    }
});

// Changes to the decoded module get much further than changes to its bytes.
libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    let rng = &mut fastrand::Rng::with_seed(seed.into());
    let altered = (rng.u8(..4) > 0)
        .then(|| rewritten(&repaired(data[..size].to_vec()), |module| alter(module, rng)));
    match altered.flatten().filter(|file| file.len() <= most) {
        Some(file) => {
            data[..file.len()].copy_from_slice(&file);
            file.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(data, size, most),
    }
});
