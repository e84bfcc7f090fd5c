//! The commands in the README and the manual, word for word.
#![cfg(unix)]

use strait_tests::command::root;
use strait_tests::sandbox::Sandbox;

const TUTORIAL: &str = include_str!("../../docs/tutorial.md");

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    let (sandbox, mut commands) = (Sandbox::with(&[]), 0);
    for block in TUTORIAL.split("```").skip(1).step_by(2) {
        if let Some(file) = block.strip_prefix("prolog\n") {
            sandbox.write(file.lines().next().unwrap().trim_start_matches("% "), file);
            continue;
        }
        for exchange in block.strip_prefix("console").unwrap().trim_end().split("\n$ ").skip(1) {
            let mut lines = exchange.lines().filter(|line| !line.starts_with("more? "));
            let command = lines.next().unwrap();
            let (typed, shown): (Vec<_>, Vec<_>) =
                lines.partition(|line| line.starts_with("strait> "));
            sandbox.write("typed", typed.join("\n").replace("strait> ", ""));
            let out = sandbox.run(&format!("{command} < typed 2>&1")).out;
            assert_eq!(out.lines().collect::<Vec<_>>(), shown, "{command}");
            commands += 1;
        }
    }
    assert_eq!(commands, TUTORIAL.matches("\n$ ").count());

    let buggy = String::from_utf8(sandbox.read("remove.eq")).unwrap();
    sandbox.write("remove.eq", buggy.replace("-> Ys.", "-> remove(X, Ys)."));
    sandbox.prints("strait test remove.eq --quiet --sample-steps 1000", 0, "2 passed, 0 failed\n");
}

/// Runs each command of a page's `console` blocks, beside a link with this name to `target`.
fn check_commands(page: &str, link: &str, target: &str) {
    let sandbox = Sandbox::with(&[]);
    std::os::unix::fs::symlink(root().join(target), sandbox.path(link)).unwrap();
    let text = std::fs::read_to_string(root().join(page)).unwrap();
    let blocks = text.split("```").filter_map(|block| block.strip_prefix("console"));
    let exchanges: Vec<&str> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(!exchanges.is_empty());
    for exchange in exchanges {
        let (command, shown) = exchange.split_once('\n').unwrap();
        assert_eq!(sandbox.run(command).out.trim_end(), shown.trim_end(), "{command}");
    }
}

#[test]
fn the_readme_shows_what_its_commands_print() {
    check_commands("README.md", "examples", "examples");
}

#[test]
fn the_page_on_states_shows_what_its_commands_print() {
    check_commands("docs/states.md", "peterson.eq", "examples/peterson.eq");
}
