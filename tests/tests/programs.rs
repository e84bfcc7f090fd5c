//! The expectations inside each test program and example, from source and from bytecode.

use std::path::PathBuf;
use strait_tests::command::{root, strait};
use strait_tests::expectations::faults;

fn sources() -> Vec<PathBuf> {
    let folders =
        ["tests/programs", "examples"].map(|folder| std::fs::read_dir(root().join(folder)));
    folders
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
        .collect()
}

#[test]
fn expectations_hold_from_source() {
    let faults: Vec<String> = sources()
        .iter()
        .flat_map(|path| faults(&std::fs::read_to_string(path).unwrap(), path))
        .collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn expectations_hold_from_bytecode() {
    let folder = tempfile::tempdir().unwrap();
    for path in sources() {
        let file = folder.path().join(path.file_name().unwrap()).with_extension("eqb");
        assert_eq!(
            strait(["compile".as_ref(), path.as_os_str(), "-o".as_ref(), file.as_os_str()]).code,
            Some(0)
        );
        let faults = faults(&std::fs::read_to_string(&path).unwrap(), &file);
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    }
}
