//! A scratch folder in which shell lines run with the `strait` binary on their path.

use crate::command::{Finished, binary};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

#[derive(Debug)]
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    /// A new folder with these files, each a name and a content.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(tempfile::tempdir().expect("there is a folder for temporary files"));
        files.iter().for_each(|(name, content)| sandbox.write(name, content));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).expect("the folder can be written");
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).expect("the file exists")
    }

    /// A line for `bash`, which sees none of the user's settings and writes only in this folder.
    pub fn command(&self, line: &str) -> Command {
        let (binary, path) = (binary(), std::env::var_os("PATH").unwrap_or_default());
        let folders =
            binary.parent().map(Path::to_owned).into_iter().chain(std::env::split_paths(&path));
        let mut command = Command::new("bash");
        command.args(["-c", line]).current_dir(self.0.path()).env_clear();
        command.env("PATH", std::env::join_paths(folders).expect("the path has no odd folder"));
        command.env("HOME", self.0.path()).env("TERM", "xterm");
        command
    }

    pub fn run(&self, line: &str) -> Finished {
        let output = self.command(line).stdin(Stdio::null()).output().expect("bash starts");
        let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
        Finished { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    /// Checks a line's exit status and all of its output.
    #[track_caller]
    pub fn prints(&self, line: &str, code: i32, out: &str) -> Finished {
        let finished = self.run(line);
        assert_eq!((finished.code, &*finished.out), (Some(code), out), "{line}\n{}", finished.err);
        finished
    }

    /// Checks that a line exits with 2, prints no result, and has each part in its message.
    #[track_caller]
    pub fn refuses(&self, line: &str, parts: &[&str]) {
        let message = self.prints(line, 2, "").err;
        parts
            .iter()
            .for_each(|part| assert!(message.contains(part), "{line}: no `{part}` in\n{message}"));
    }
}
