//! Running the `strait` binary that `cargo test --workspace` has built.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The workspace's folder.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the crate lies in the workspace")
}

pub fn binary() -> PathBuf {
    let test = std::env::current_exe().expect("a test knows its own path");
    let folder = test.ancestors().nth(2).expect("tests lie in the target folder's `deps`");
    let binary = folder.join("strait").with_extension(std::env::consts::EXE_EXTENSION);
    assert!(binary.exists(), "{} is missing: run `cargo build` first", binary.display());
    binary
}

#[derive(Debug)]
pub struct Finished {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

/// Runs the command in the workspace's folder.
pub fn strait<S: AsRef<OsStr>>(arguments: impl IntoIterator<Item = S>) -> Finished {
    let output = Command::new(binary())
        .args(arguments)
        .current_dir(root())
        .stdin(Stdio::null())
        .output()
        .expect("the binary starts");
    let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
    Finished { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

/// What a peer prints for a file; None if it is not installed, which CI must not allow.
pub fn run_peer(peer: &str, arguments: &[&str], file: &Path) -> Option<String> {
    let output = Command::new(peer).args(arguments).arg(file).stdin(Stdio::null()).output();
    if output.as_ref().is_err_and(|error| error.kind() == std::io::ErrorKind::NotFound)
        && std::env::var_os("CI").is_none()
    {
        // Written past the test harness, which hides what a passing test prints.
        let note = format!("skipped: {peer} is not installed\n");
        std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
        return None;
    }
    let output = output.unwrap_or_else(|error| panic!("cannot run {peer}: {error}"));
    assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{peer} complains");
    Some(String::from_utf8(output.stdout).unwrap())
}
