//! Stored code is read by position, so a change to the stored types needs a new `CODE_REVISION`.

use std::path::Path;

/// The revision, and the checksum of the stored types' definitions under it.
const LAYOUT: (u32, u32) = (7, 402020832);

/// The definition of each type that can be serialized, without comments, spaces or visibility.
fn stored_types(path: &Path) -> Vec<String> {
    if path.is_dir() {
        let entries = path.read_dir().unwrap();
        return entries.flat_map(|entry| stored_types(&entry.unwrap().path())).collect();
    }
    let text = std::fs::read_to_string(path).unwrap();
    let derived = text.split("#[derive(").skip(1).filter_map(|rest| rest.split_once(")]"));
    let definition = |(_, rest): (_, &str)| {
        let item = rest.split("\n\n").next().unwrap_or(rest);
        let lines = item.lines().filter(|line| !line.trim_start().starts_with("//"));
        let words = lines.flat_map(str::split_whitespace);
        words.filter(|&word| word != "pub" && !word.starts_with("pub(")).collect()
    };
    derived.filter(|(traits, _)| traits.contains("Serialize")).map(definition).collect()
}

#[test]
fn the_stored_types_change_only_with_the_revision() {
    let mut types = stored_types(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    types.sort();
    assert!(types.iter().any(|it| it.starts_with("structModule{shapes:")), "{types:?}");
    let (_, rest) =
        include_str!("../src/code/file.rs").split_once("CODE_REVISION: u32 = ").unwrap();
    let revision = rest.split(';').next().unwrap().parse().unwrap();
    assert_eq!(
        (revision, crc32fast::hash(types.concat().as_bytes())),
        LAYOUT,
        "if a stored type has changed, raise `CODE_REVISION`; then set `LAYOUT` to the left pair"
    );
}
