//! The expectations inside each test program and example, as `strait test` runs them.

use strait_tests::command::{root, strait};

fn expectations_hold(options: &[&str]) {
    let folders =
        ["tests/programs", "examples"].into_iter().filter(|name| root().join(name).exists());
    // A search that need not end is bounded by steps, so that no test depends on time.
    let words = ["test", "--quiet", "--sample-steps=10000"].into_iter().chain(folders);
    let finished = strait(words.chain(options.iter().copied()));
    assert_eq!(finished.code, Some(0), "{}{}", finished.out, finished.err);
}

#[test]
fn expectations_hold_from_source() {
    expectations_hold(&[]);
}

#[test]
fn expectations_hold_from_bytecode() {
    expectations_hold(&["--from-bytecode"]);
}
