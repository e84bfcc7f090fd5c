//! What the comparison with SWI-Prolog cannot show: loading, the library, limits and the command.

use crate::{Page, answers, load};
use strait::{Engine, Error, Limits, Stop};
use strait_tests::sandbox::Sandbox;
use strait_tests::setups::Setup;
use strait_vm::code::{BytecodeFile, Effects};

/// Runs the goals one after another on one engine, in each setup.
#[track_caller]
fn check(source: &str, cases: &[(&str, &str)]) {
    let program = load(source);
    for setup in Setup::ALL {
        let mut engine = setup.engine(&program);
        for &(goal, expected) in cases {
            let found =
                answers(&mut engine, goal).unwrap_or_else(|error| format!("error: {error}"));
            assert_eq!(found, expected, "{goal}, {setup:?}");
        }
    }
}

#[test]
fn a_program_replaces_a_library_predicate_only_for_itself() {
    check(
        "memberchk(_, _) :- fail. append(_, _, mine). sort(_, mine). once(_). '$and'(_, _, _).
        :- dynamic name/2. name(a, b).
        p(X) :- subtract([1, 2], [1], X).",
        &[
            ("p(X), append([], [], Y), sort([], Z), once(fail)", "X = [2], Y = mine, Z = mine"),
            ("findall(_X, member(_X, [1]), L, [t])", "L = [1, t]"),
            ("_G = (member(X, [1]), name(a, Y)), _G", "X = 1, Y = b"),
            ("assertz(last(mine, too)), last(X, _)", "X = mine"),
            ("last(X, _)", "X = mine"),
        ],
    );
}

#[test]
fn only_the_named_part_of_the_library_is_compiled() {
    let procedures = |source| {
        let bytes = load(source).to_bytes().unwrap();
        BytecodeFile::read(&bytes).unwrap().module.unwrap().procedures.len()
    };
    assert_eq!(procedures("p(X) :- last([a], X)."), procedures("p(a).") + 2);
    assert!(procedures("p(a).") < 10);
    let unnamed =
        "error: the library's `nextto/3` is loaded only if the program or the goal names it";
    check(
        "p(a).",
        &[
            ("atom_concat(next, to, _F), call(_F, a, X, [a, b])", unnamed),
            ("_G =.. [nextto, a, X, [a, b]], _G", "X = b"),
            ("assertz((q(_X) :- last([a, b], _X)))", "true"),
            ("q(X)", "X = b"),
        ],
    );
}

#[test]
fn directives_run_once_before_the_first_goal() {
    let source = ":- module(m, [p/1, op(700, xfx, ===)]). :- mode p(+). :- dynamic seen/1, (q/0, [r//1]).
        :- assertz(seen(0)), write(a === b).
        seen(1).
        :- fail.
        :- if(current_prolog_flag(bounded, true)). p(small). :- elif(current_predicate(last/2)). user:p(large).
        :- else. p(none). :- endif.
        :- set_prolog_flag(double_quotes, chars). text(\"ab\", `c`).";
    check(
        source,
        &[("p(X), text(A, B), \\+ q, \\+ r(_, _, _)", "X = large, A = [a, b], B = [99]")],
    );
    let (mut engine, pages) = (Engine::new(&load(source)), [Page::default(), Page::default()]);
    engine.set_output(pages[0].clone());
    engine.set_error_output(pages[1].clone());
    assert_eq!(answers(&mut engine, "seen(X), assertz(seen(new(X)))").unwrap(), "X = 0; X = 1");
    // This replaces the machine.
    engine.set_limits(Limits::default());
    assert_eq!(answers(&mut engine, "seen(new(X))").unwrap(), "X = 0; X = 1");
    let warning = "warning: the directive at test.pl:4 failed: fail\n";
    assert_eq!(pages.map(|page| page.take()), ["a===b", warning]);
}

#[test]
fn the_words_of_declarations_stay_data() {
    check(
        ":- public p/1. :- table t/1. t(1). p([public - 1, $ - 2, mode, 16'ff]). '=>'(a, b). :- dynamic d/0.",
        &[
            ("p([A - _, B - _|C]), '=>'(a, b)", "A = public, B = ($), C = [mode, 255]"),
            (
                "flag(f, _, 1), setof(_P, current_predicate(_P), L)",
                "L = [(=>) / 2, d / 0, p / 1, t / 1]",
            ),
        ],
    );
    check(":- op(1200, xfx, =>). a => b.", &[("X => Y", "X = a, Y = b")]);
}

#[test]
fn a_meta_interpreter_reads_static_clauses() {
    check(
        "solve(true) :- !. solve((A, B)) :- !, solve(A), solve(B). solve(G) :- clause(G, Body), solve(Body).
        even(z). even(s(X)) :- odd(X). odd(s(X)) :- even(X).",
        &[
            ("solve(odd(s(s(s(z)))))", "true"),
            ("catch(retract(even(z)), error(E, _), true)", "E = permission_error(modify, static_procedure, even / 1)"),
        ],
    );
}

#[test]
fn a_missing_feature_blocks_only_its_call_and_is_never_caught() {
    let source =
        "p(read) :- read(_). p(half) :- _ is 0.5. p(ok). weight(a, 1.5). weight(b, 2). q :- typo.";
    check(
        source,
        &[
            ("p(ok), weight(b, X), \\+ weight(a, 1)", "X = 2"),
            (
                "catch(p(read), _, true)",
                "error: `read/1` is not supported: Strait's Prolog does without input and files",
            ),
            ("catch(p(half), _, true)", "error: floats are not supported, and this needs 0.5"),
            ("weight(a, _)", "error: floats are not supported, and this needs 1.5"),
            ("catch(q, error(E, _), true)", "E = existence_error(procedure, typo / 0)"),
        ],
    );
    let report = Engine::new(&load(source)).check().unwrap();
    let messages: Vec<&str> = report.warnings.iter().map(|warning| warning.message()).collect();
    let expected = [
        "`read/1` is not supported",
        "floats are not supported, and this needs 0.5",
        "floats are not supported, and this needs 1.5",
        "`typo/0` is called, but not defined",
    ];
    assert_eq!(messages, expected);
}

#[test]
fn variables_keep_their_order() {
    check(
        "churn(0) :- !. churn(N) :- length(_, 20), M is N - 1, churn(M).",
        &[
            ("sort([A, B, A], _L), churn(30), msort([B, A], _M), _L == _M", "A = _1, B = _2"),
            ("\\+ (\\+ f(_A) @> f(_B), \\+ f(_B) @> f(_A))", "true"),
            ("_A @< _B, _T = f(_C), arg(1, _T, _A), _T = f(_D), _D @< _B, _C @< _B", "true"),
        ],
    );
}

#[test]
fn associations_stay_balanced() {
    let source = "put(N, Old, New) :- K is N * N mod 211, put_assoc(K, Old, N, New).
        height(t, 0). height(t(_, _, H, L, R), H) :- height(L, A), height(R, B), abs(A - B) < 2, H =:= max(A, B) + 1.";
    let goal = "numlist(1, 105, _Ns), foldl(put, _Ns, t, _T), height(_T, _), assoc_to_keys(_T, _Ks), \
        sort(_Ks, _Ks), length(_Ks, N), get_assoc(100, _T, V)";
    assert_eq!(answers(&mut Engine::new(&load(source)), goal).unwrap(), "N = 105, V = 10");
}

#[test]
fn terminals_select_a_grammar_rule_without_a_choice_point() {
    let source = "s --> [a], s. s --> [b], s. s --> [c]. t(X, Y) :- atom(Y), !, X = a. t(b, _).";
    let mut engine = Engine::new(&load(source));
    assert_eq!(answers(&mut engine, "s([a, b, a, c], [])").unwrap(), "true");
    assert_eq!(engine.statistics().choice_points, 0);
    assert_eq!(answers(&mut engine, "t(b, y)").unwrap(), "");
}

#[test]
fn an_exception_unwinds_bags_and_captures() {
    check(
        "",
        &[
            (
                "findall(_X, (member(_X, [1, 2]), catch(findall(_, throw(t), _), t, true)), L)",
                "L = [1, 2]",
            ),
            (
                "with_output_to(atom(A), (write(a), catch(with_output_to(atom(_), throw(t)), t, write(b))))",
                "A = ab",
            ),
            (
                "catch(member(X, [1, 2]), _, true), X > 1, throw(late(X))",
                "error: this exception was not caught: late(2)",
            ),
            (
                "atom_length(f(x), _)",
                "error: type error: expected text, found f(x), in `atom_length/2`",
            ),
        ],
    );
}

/// Each takes minutes if a call scans the predicate, or the clauses that have been erased.
#[test]
fn the_database_is_indexed_and_frees_what_is_erased() {
    let source = ":- dynamic e/2, n/1.
        fill :- assertz((e(_, _) :- fail)), forall(between(1, 20000, K), (V is -K, assertz(e(K, V)))).
        drain :- retract(e(_, _)), !, drain. drain.
        count :- assertz(n(0)), assertz(n(0)), n(_), between(1, 30000, _),
            once(retract(n(N))), M is N + 1, assertz(n(M)), fail.";
    let mut engine = Engine::new(&load(source));
    engine.set_limits(Limits::default().memory(16 << 20));
    let goal = "fill, forall(between(1, 20000, _K), (e(_K, _V), e(_J, _V), _J == _K)), drain, \\+ count, n(N)";
    assert_eq!(answers(&mut engine, goal).unwrap(), "N = 30000; N = 30000");
}

#[test]
fn endless_growth_meets_the_memory_limit() {
    let program = load(
        "double(A) :- atom_concat(A, A, B), double(B). deep(0, a) :- !. deep(N, f(T, T)) :- M is N - 1, deep(M, T).",
    );
    for goal in [
        "numlist(1, 500, _L), repeat, assertz(p(_L)), fail",
        "numlist(1, 500, _L), findall(_L, repeat, _)",
        "catch(double(a), _, true)",
        "deep(60, _T), _T @=< _T, copy_term(_T - _, _U - _), compare(=, _T, _U), write(_T)",
        "tab(1000000000000)",
        "with_output_to(atom(_), (repeat, tab(5000), fail))",
    ] {
        let mut engine = Engine::new(&program);
        engine.set_limits(Limits::default().memory(4 << 20));
        let found = answers(&mut engine, goal);
        assert!(matches!(found, Err(Error::Stopped(Stop::Memory))), "{goal}: {found:?}");
    }
}

#[test]
fn the_code_shows_what_a_procedure_may_do() {
    let source =
        "pure(X) :- member(X, [1]). cuts :- pure(_), !. writes :- pure(X), write(X). any(G) :- G.";
    let bytes = load(source).to_bytes().unwrap();
    let module = BytecodeFile::read(&bytes).unwrap().module.unwrap();
    let defined = module.symbols.iter().filter_map(|symbol| symbol.procedure);
    let found: Vec<Effects> = defined.map(|procedure| module.effects(procedure)).collect();
    // By their symbols: `pure`, `member`, `cuts`, `writes`, `write` and `any`.
    let expected =
        [(false, false), (false, false), (true, false), (false, true), (false, true), (true, true)];
    assert_eq!(found[..6], expected.map(|(cuts, side_effects)| Effects { cuts, side_effects }));
}

#[test]
fn the_command_keeps_output_apart_from_answers() {
    let script = ":- write(hello), nl, format(user_error, \"note~n\", []).\np(X) :- member(X, [1, 2]), write(X).\n";
    let main = ":- initialization(main).\nmain :- print('A'), nl, halt(7).\n";
    let sandbox = Sandbox::with(&[("p.pl", script), ("main.pl", main)]);
    assert_eq!(sandbox.prints("strait run p.pl", 0, "hello\n").err, "note\n");
    sandbox.prints(
        "strait solve p.pl 'p(X)'",
        0,
        "hello\n1\nX = 1\n2\nX = 2\nexhausted: 2 answers\n",
    );
    let lines = [
        r#"{"output": "hello"}"#,
        r#"{"output": "12"}"#,
        r#"{"status": "exhausted", "answers": 0}"#,
    ];
    sandbox.prints("strait solve p.pl 'p(_), fail' --json", 1, &(lines.join("\n") + "\n"));
    sandbox.prints("strait compile main.pl && strait run main.eqb", 7, "'A'\n");
    sandbox.prints(
        "strait solve p.pl 'repeat, writeln(y), fail' --timeout 60 | head -2",
        0,
        "hello\ny\n",
    );
    let entries = "printf 'assertz(q(1)).\\nq(X).\\nhalt(4).\\nq(X).\\n' | strait repl p.pl";
    sandbox.prints(entries, 4, "hello\ntrue\nexhausted: 1 answer\nX = 1\nexhausted: 1 answer\n");
    let exported = "strait export p.pl --to prolog > q.pl && strait run q.pl";
    sandbox.prints(exported, 0, "hello\n");
}
