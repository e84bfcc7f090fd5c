//! Encodings, includes and other matters of files.

use crate::{SAMPLES, assert_refused, listing, reprint};
use bumpalo::Bump;
use std::fs;
use strait_compiler::read::{ReadOptions, read_file};
use strait_compiler::rules::Syntax;
use strait_vm::Budget;
use tempfile::TempDir;

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

/// The listing, the files and the warnings, or else the errors.
fn outcome(folder: &TempDir, name: &str, options: &ReadOptions) -> String {
    let text = match read_file(&Bump::new(), &folder.path().join(name), options, &Budget::default())
    {
        Ok(read) => {
            let warnings: String =
                read.warnings.iter().map(|warning| format!("\n{warning}")).collect();
            format!("{}\n{}{warnings}", listing(&read.rules), read.rules.files.join(" "))
        }
        Err(error) => error.to_string(),
    };
    text.replace(&*folder.path().to_string_lossy(), "")
}

#[test]
fn every_editor_gives_the_same_program() {
    for (extension, sample) in SAMPLES {
        let clean = sample
            .replace("f(", "fé(")
            .replace("p(X", "pé(X")
            .replace("f :", "fé :")
            .replace("(fun f", "(fun fé")
            .replace("(f y", "(fé y");
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let marked = format!("\u{feff}{clean}");
        let variants: [Vec<u8>; 10] = [
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&clean, u16::to_le_bytes),
            utf16(&clean, u16::to_be_bytes),
            clean.chars().map(|c| c as u8).collect(),
            clean.replace('\n', "\r\n").into(),
            clean.replace('\n', "\r").into(),
            clean.replace(' ', "\u{a0}").into(),
            clean.replace('é', "e\u{301}").into(),
        ];
        let expected = reprint(extension, &clean);
        assert!(expected.contains('é'));
        for (number, bytes) in variants.iter().enumerate() {
            assert_eq!(reprint(&extension.to_uppercase(), bytes), expected, "variant {number}");
        }
        assert_eq!(reprint(extension, ""), "");
        assert_refused(extension, &[("binary\0data", "not a text file")]);
    }
}

#[test]
fn includes_are_relative_and_read_once() {
    let files = folder(&[
        (
            "main file.eq",
            ":- include(\"sub/a.eq\"). :- include('sub/b'). :- include(\"far.eq\").\nx ++ y. ?- m.",
        ),
        ("sub/a.eq", ":- include(\"b.eq\"). a. ?- a."),
        ("sub/b.eq", ":- op(500, yfx, ++).\n:- include(\"../main file.eq\"). b."),
        ("elsewhere/far.eq", "far."),
    ]);
    let options = ReadOptions { format: None, include_paths: vec![files.path().join("elsewhere")] };
    let expected = "b.\na.\nfar.\nx ++ y.\nm\nmain file.eq sub/a.eq sub/b.eq far.eq\n\
                    /sub/b.eq:2:12: `../main file.eq` includes itself in a cycle; it is read once";
    assert_eq!(outcome(&files, "main file.eq", &options), expected);
}

#[test]
fn the_libraries_need_no_files_and_go_together() {
    let text = reprint(
        "eq",
        ":- include(library(lists)). :- include(library(naturals)). :- include(library(lists)).",
    );
    assert_eq!(text.matches("append([], Ys) -> Ys.").count(), 1);
    assert!(text.contains("plus(0, Y) -> Y."));
}

#[test]
fn what_is_not_a_file_is_named() {
    let files = folder(&[
        ("a.eq", ":- include(\"sub\"). :- include(\"b.eq\")."),
        ("sub/x.txt", "(RULES a -> b)"),
        ("b.eq", "\n("),
    ]);
    let default = ReadOptions::default();
    assert_eq!(outcome(&files, "sub", &default), "`/sub` is a folder, not a file");
    assert_eq!(outcome(&files, "none.eq", &default), "cannot read `/none.eq`: no such file");
    let expected = "/a.eq:1:12: `/sub` is a folder, not a file\n/b.eq:2:2: expected a term, found the end of the input";
    assert_eq!(outcome(&files, "a.eq", &default), expected);
    let options = ReadOptions { format: Some(Syntax::Trs), ..default };
    assert_eq!(outcome(&files, "sub/x.txt", &options), "a -> b\nx.txt");
    fs::File::create(files.path().join("huge.eq")).unwrap().set_len((1 << 30) + 1).unwrap();
    assert!(outcome(&files, "huge.eq", &options).contains("at most 1 GiB"));
}

#[test]
fn rec_imports_share_declarations_but_not_variables_or_queries() {
    let files = folder(&[
        ("rec/main.rec", "REC-SPEC Main : USE Base\nVARS x : B RULES g(x) -> x EVAL f(a) END-SPEC"),
        (
            "rec/Use.REC",
            "REC-SPEC Use : Base OPNS f : A -> A VARS x : A RULES f(x) -> a EVAL a END-SPEC",
        ),
        ("lib/base.rec", "REC-SPEC Base SORTS A B CONS a : -> A OPNS g : B -> B END-SPEC"),
        (
            "rec/old.rec",
            "REC-SPEC Old\n#include \"part.rec\"\n  f(x) -> x % more\nEVAL f(a)\nEND-SPEC",
        ),
        ("REC-LIB/part.rec", "SORTS A CONS a : -> A OPNS f : A -> A VARS x : A RULES"),
        ("rec/early.rec", "#include \"part.rec\"\nREC-SPEC Early EVAL a END-SPEC"),
        ("rec/lost.rec", "REC-SPEC Lost : Gone SORTS END-SPEC"),
    ]);
    let outcome = |name| outcome(&files, name, &ReadOptions::default());
    assert_eq!(
        outcome("rec/main.rec"),
        "f(x) -> a\ng(x) -> x\nf(a)\nmain.rec Use.REC ../lib/base.rec"
    );
    assert_eq!(outcome("rec/old.rec"), "f(x) -> x\nf(a)\nold.rec ../REC-LIB/part.rec");
    assert_eq!(outcome("rec/early.rec"), "a\nearly.rec ../REC-LIB/part.rec");
    assert_eq!(outcome("rec/lost.rec"), "/rec/lost.rec:1:17: cannot find `Gone.rec`");
}
