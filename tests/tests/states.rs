//! State search: against Maude on random systems, at its limits, and as the manual shows it.

use strait::{Engine, Error, Limits, Loader, Program, SearchOptions, Stop, Term};
use strait_tests::command::run_peer;
use strait_tests::sandbox::Sandbox;
use strait_tests::seeds;
use strait_tests::setups::Setup;
use strait_tests::transitions::System;

/// Larger random systems would take too long where every chance to collect is taken.
const MOST_STATES: usize = 100;
const LIGHT: &str = "light(red) ~> light(green).\nlight(green) ~> light(red).\n";

#[derive(Debug, PartialEq, Eq)]
struct Findings {
    /// How far each state, each final state and each match of the pattern is from the start.
    distances: [Vec<usize>; 3],
}

/// None if there are too many states.
fn our_findings(system: &System, engine: &mut Engine) -> Option<Findings> {
    let searches = [("S", false), ("S", true), (&*system.pattern, false)];
    let distances = searches.into_iter().map(|(pattern, only_final)| {
        let goal = format!("{} ->* {pattern}", system.start);
        let options = SearchOptions::default().only_final(only_final);
        let (mut states, mut distances) = (engine.search_with(&goal, &options).unwrap(), vec![]);
        while states.next().transpose().unwrap().is_some() {
            distances.push(states.path().unwrap().len() - 1);
            if states.visited() > MOST_STATES as u64 {
                return None;
            }
        }
        Some(distances)
    });
    Some(Findings { distances: distances.collect::<Option<Vec<_>>>()?.try_into().unwrap() })
}

fn maude_commands(System { maude, start, pattern, .. }: &System) -> String {
    format!(
        "{maude}search {start} =>* S:T .\nshow search graph .\n\
         search {start} =>! S:T .\nsearch {start} =>* {pattern} .\n"
    )
}

/// From what the three searches print.
fn maude_findings(reports: &[&str]) -> Findings {
    let number = |text: &str| text.split([' ', ',', ')']).next().unwrap().parse::<usize>().unwrap();
    let (mut distances, mut from) = (vec![0], 0);
    for line in reports[0].lines() {
        if let Some(rest) = line.strip_prefix("state ") {
            from = number(rest);
        } else if let Some((_, rest)) = line.split_once("===> state ")
            && number(rest) == distances.len()
        {
            distances.push(distances[from] + 1);
        }
    }
    let of_solutions = |report: &str| {
        report.split(" (state ").skip(1).map(|rest| distances[number(rest)]).collect()
    };
    Findings { distances: [0, 1, 2].map(|index| of_solutions(reports[index])) }
}

#[test]
fn random_systems_have_maudes_states_and_shortest_paths() {
    let mut systems = Vec::new();
    for seed in seeds(40) {
        let system = System::new(seed);
        let program = Program::compile(&system.source).unwrap();
        let Some(ours) = our_findings(&system, &mut Engine::new(&program)) else { continue };
        let setup = Setup::ALL[seed as usize % Setup::ALL.len()];
        let mut engine = setup.engine(&program);
        assert_eq!(our_findings(&system, &mut engine).as_ref(), Some(&ours), "{seed}, {setup:?}");
        setup.assert_ran(&engine);
        assert!(setup != Setup::Stressed || engine.statistics().collections > 0);
        systems.push((seed, system, ours));
    }
    let states: usize = systems.iter().map(|(.., ours)| ours.distances[0].len()).sum();
    assert!(states > 5 * systems.len(), "{states} states in {} systems", systems.len());

    let script: String = systems.iter().map(|(_, system, _)| maude_commands(system)).collect();
    let sandbox = Sandbox::with(&[("all.maude", &script)]);
    let arguments = ["-no-banner", "-no-advise", "-no-wrap", "-batch"];
    let Some(text) = run_peer("maude", &arguments, &sandbox.path("all.maude")) else { return };
    let reports: Vec<&str> = text.split("\nsearch in ").skip(1).collect();
    assert_eq!(reports.len(), 3 * systems.len());
    for ((seed, system, ours), reports) in systems.iter().zip(reports.chunks(3)) {
        let System { source, start, pattern, .. } = system;
        assert_eq!(*ours, maude_findings(reports), "seed {seed}: {start} ->* {pattern}\n{source}");
    }
}

#[test]
fn the_states_count_towards_the_memory_limit() {
    let program = Program::compile("flat(N) ~> flat(N + 1). deep(L) ~> deep([a|L]).").unwrap();
    let mut engine = Engine::new(&program);
    engine.set_limits(Limits::default().memory(2 << 20));
    for start in ["flat(0)", "deep([])"] {
        let mut states = engine.search(&format!("{start} ->* done")).unwrap();
        assert!(matches!(states.next(), Some(Err(Error::Stopped(Stop::Memory)))), "{start}");
        assert!((10_000..100_000).contains(&states.visited()), "{start}: {}", states.visited());
        assert!(states.next().is_none());
    }
    assert_eq!(engine.eval("1 + 1").unwrap().to_i64(), Some(2));
}

#[test]
fn deep_and_shared_states_cost_their_cells() {
    let source = "
        tree(N, T) -> if N = 0 then T else tree(N - 1, node(T, T)).
        list(N, T) -> if N = 0 then T else list(N - 1, [N|T]).
        off ~> on.";
    let mut engine = Engine::new(&Program::compile(source).unwrap());
    let mut states = engine.search("both(tree(200, a), list(50000, off)) ->* never").unwrap();
    assert!(states.next().is_none());
    assert_eq!(states.visited(), 2);
}

#[test]
fn steps_call_host_functions() {
    let loader = Loader::default().function("halve", 1, |arguments| {
        Ok(arguments[0].to_i64().map(|number| Term::apply("at", [Term::integer(number / 2)])))
    });
    let program = loader.load_bytes("halves.eq", b"at(N) ~> halve(N).").unwrap();
    let mut engine = Engine::new(&program);
    let answers = engine.search("halve(10) ->* at(N)").unwrap().map(|it| it.unwrap().to_string());
    assert_eq!(answers.collect::<Vec<_>>(), ["N = 5", "N = 2", "N = 1", "N = 0"]);
}

#[cfg(unix)]
#[test]
fn the_command_gives_paths_counts_and_pictures() {
    let sandbox = Sandbox::with(&[("l.eq", LIGHT), ("l.pl", "a.")]);
    let json = concat!(
        r#"{"answer": {}, "path": [{"state": "light(red)"}, "#,
        r#"{"rule": "l.eq:1: light(red) ~> light(green).", "state": "light(green)"}]}"#,
        "\n",
        r#"{"status": "exhausted", "answers": 1, "states": 2}"#,
        "\n"
    );
    sandbox.prints("strait search l.eq 'light(red) ->* light(green)' --path --json", 0, json);
    let limited = "C = red\nlimit: 1 answer in 1 state so far; there may be more (raise --limit)\n";
    sandbox.prints("strait search l.eq 'light(red) ->* light(C)' --limit 1", 0, limited);
    let none = "exhausted: no solution in 2 states\n";
    sandbox.prints("strait search l.eq 'light(red) ->* S' --final --tree l.dot", 1, none);
    let picture = String::from_utf8(sandbox.read("l.dot")).unwrap();
    assert!(picture.contains("n0 -> n1 [label=\"line 1\"]"), "{picture}");
    assert!(picture.contains("n1 -> n0 [label=\"line 2\""), "{picture}");

    sandbox.write("up.eq", "up(N) ~> up(N + 1).");
    let stopped = sandbox.run("strait search up.eq 'up(0) ->* a' --max-steps 999 --tree up.svg");
    assert!(stopped.code == Some(3) && stopped.out.starts_with("steps: 0 answers in "));
    let picture = String::from_utf8(sandbox.read("up.svg")).unwrap();
    assert!(picture.contains(">up(39)<") && picture.contains(">cut off<"), "{picture}");

    sandbox.write("typed", ":search --final light(red) ->* S\nlight(C) = light(C), C = a\n");
    let out = sandbox.run("strait repl l.eq < typed").out;
    assert!(out.starts_with(none) && out.matches("state").count() == 1, "{out}");
    sandbox.refuses("strait search l.pl a", &["Prolog"]);
}
