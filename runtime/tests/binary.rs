//! Having a test here also makes `cargo test` build the binary, which the `tests` crate runs.

#![cfg(feature = "cli")]

#[test]
fn the_binary_tells_its_version() {
    let output =
        std::process::Command::new(env!("CARGO_BIN_EXE_strait")).arg("--version").output().unwrap();
    assert_eq!(
        String::from_utf8_lossy(&output.stdout),
        format!("strait {}\n", env!("CARGO_PKG_VERSION"))
    );
}
