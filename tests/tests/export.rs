//! Exported programs give our results in SWI-Prolog and Maude, and when read back.

use std::path::Path;
use strait_tests::command::{run_peer, strait};
use strait_tests::random::Generator;
use strait_tests::seeds;

const LISTS: &str = "
app([], Ys) -> Ys.
app([X|Xs], Ys) -> [X|app(Xs, Ys)].
sort([]) -> [].
sort([X|Xs]) -> insert(X, sort(Xs)).
insert(X, []) -> [X].
insert(X, [Y|Ys]) -> [X, Y|Ys] :- X =< Y.
insert(X, [Y|Ys]) -> [Y|insert(X, Ys)] :- X > Y.
fact(N) -> if N = 0 then 1 else N * fact(N - 1).
:- eval(sort(app([3, 1], [2, -5]))).
:- eval(fact(25)).
:- eval([-7 / 2, -7 mod 2]).
";

/// Our results for the program's queries, and what `run` makes of its export.
fn both(
    source: &str,
    target: &[&str],
    name: &str,
    run: impl Fn(&Path) -> Option<String>,
) -> Option<(String, String)> {
    let folder = tempfile::tempdir().unwrap();
    let (original, exported) = (folder.path().join("source.eq"), folder.path().join(name));
    std::fs::write(&original, source).unwrap();
    let original = original.to_str().unwrap();
    let export = strait([&["export", original, "--to"], target].concat());
    assert_eq!(export.code, Some(0), "{}", export.err);
    std::fs::write(&exported, export.out).unwrap();
    Some((strait(["run", original]).out, run(&exported)?))
}

fn in_prolog(source: &str, target: &[&str]) -> Option<(String, String)> {
    both(source, target, "out.pl", |file| {
        run_peer("swipl", &["-q", "-g", "true", "-t", "halt"], file)
    })
}

/// Maude's results, one a line.
fn in_maude(source: &str) -> Option<(String, String)> {
    both(source, &["maude"], "out.maude", |file| {
        let text = run_peer("maude", &["-no-banner", "-no-wrap", "-batch"], file)?;
        let results =
            text.lines().filter_map(|line| line.strip_prefix("result ")?.split_once(": "));
        Some(results.map(|(_, term)| format!("{term}\n")).collect())
    })
}

#[test]
fn prolog_gives_our_values_and_answers() {
    let source = format!("{LISTS}?- app(X, [2]) = [1, 2].");
    for target in [&["prolog"][..], &["prolog", "--interpreted"]] {
        let Some((ours, theirs)) = in_prolog(&source, target) else { return };
        let values = "[-5, 1, 2, 3]\n15511210043330985984000000\n[-4, 1]\n";
        assert_eq!(ours, format!("{values}X = [1]\nexhausted: 1 answer\n"));
        assert_eq!(theirs, format!("{values}['X'=[1]]\n"), "{target:?}");
    }
}

#[test]
fn maude_gives_our_values() {
    let Some((ours, theirs)) = in_maude(LISTS) else { return };
    let integers = |text: &str| -> Vec<String> {
        let words = text.split(|c: char| !c.is_ascii_digit() && c != '-');
        words.filter(|word| !word.is_empty()).map(String::from).collect()
    };
    assert_eq!((integers(&theirs), theirs.lines().count()), (integers(&ours), 3));
}

#[test]
fn random_programs_keep_their_values() {
    let mut compared = 0;
    for seed in seeds(12) {
        let mut generator = Generator::convergent(seed);
        let terms: Vec<_> = (0..12).map(|_| generator.query(&[], 2)).collect();
        let rules = &generator.rules;
        // A call that stays stuck anywhere makes a flattened clause fail.
        let has_value = |term: &&_| {
            rules.normal_form(term).is_some_and(|value| !value.any(&|part| rules.is_call(part)))
        };
        let queries = terms.iter().filter(has_value).map(|term| format!(":- eval({term}).\n"));
        let source = rules.to_string() + &queries.collect::<String>();
        let reread = |file: &Path| Some(strait(["run".as_ref(), file.as_os_str()]).out);
        let results = [both(&source, &["eq"], "out.eq", reread), in_maude(&source)];
        for (ours, theirs) in results.into_iter().flatten() {
            assert_eq!(ours, theirs, "seed {seed}:\n{source}");
        }
        if let Some((ours, theirs)) = in_prolog(&source, &["prolog"]) {
            assert_eq!(ours.lines().count(), theirs.lines().count(), "seed {seed}:\n{source}");
            for (ours, theirs) in ours.lines().zip(theirs.lines()).filter(|it| it.1 != "no value") {
                assert_eq!(ours, theirs, "seed {seed}:\n{source}");
                compared += 1;
            }
        } else {
            return;
        }
    }
    assert!(compared > 24, "only {compared} values");
}

#[test]
fn ari_reads_back() {
    let source = "add(z, Y) -> Y. add(s(X), Y) -> s(add(X, Y)).";
    let eval = |file: &Path| Some(strait(["eval", file.to_str()?, "(add (s z) (s z))"]).out);
    assert_eq!(both(source, &["ari"], "out.ari", eval).unwrap().1, "(s (s z))\n");
}

#[test]
fn a_refusal_prints_no_program() {
    for flags in [&["maude"][..], &["eq", "--interpreted"]] {
        let refused =
            strait([&["export", "tests/programs/solve-choice.eq", "--to"], flags].concat());
        assert_eq!((refused.code, &*refused.out), (Some(2), ""));
    }
}
