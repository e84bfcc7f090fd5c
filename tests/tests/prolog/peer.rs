//! Generated goals give the answers, the output and the errors that they give in SWI-Prolog 9.
//!
//! The goals keep clear of the differences that `docs/prolog.md` lists.

use crate::{Page, answers, load};
use fastrand::Rng;
use std::fmt::Write;
use strait_tests::command::run_peer;
use strait_tests::sandbox::Sandbox;
use strait_tests::seeds;
use strait_tests::setups::Setup;

/// Prints a line for each goal, once as it is compiled and once as `call/1` runs it.
const DRIVER: &str = r"
:- set_prolog_flag(occurs_check, true).
:- style_check(-singleton).
:- style_check(-no_effect).
:- style_check(-var_branches).
:- discontiguous compiled/2, quoted/3.
:- dynamic d/1, d/2.
:- op(200, xfy, up), op(700, fx, pre), op(150, yf, post).
main :- quoted(N, Vs, G), show(N, compiled(N, Vs), Vs), show(N, G, Vs), fail.
main.
show(N, G, Vs) :-
    retractall(d(_)), retractall(d(_, _)),
    forall(member(X, [1, 2, a]), assertz(d(X))),
    forall(between(1, 12, K), (V is K mod 3, assertz(d(K, V)))),
    write(N), write(': '), nl,
    catch(findall(Vs, G, Found), Ball, (Ball = error(Found, _) -> true ; Found = Ball)),
    findall(X, clause(d(X), _), Ds), findall(X - Y, clause(d(X, Y), _), Es),
    \+ \+ (numbervars(Found - Ds - Es, 0, _), nl, writeq([Found, Ds, Es]), nl).
word([C|Cs]) --> [C], { atom(C) }, !, word(Cs).
word([]) --> [].
pair(X, Y) --> ( [X], \+ [b] -> [Y] ; [] | [Y, X] ).
peek(X), [X] --> [X].
put(K, Old, New) :- assoc_to_keys(Old, Keys), put_assoc(K, Old, Keys, New).
kind([], K) => K = empty.
kind([X, X|_], K) => K = twice.
kind(f(X), K), integer(X) => K = number.
";

/// In these, a word in capitals is replaced by a term of its kind, or now and then by any term.
const CALLS: &str = "
functor(TERM, A, B) | functor(A, ATOM, INT) | arg(INT, TERM, A) | arg(A, TERM, B) | TERM =.. A
A =.. [ATOM|LIST] | copy_term(TERM, A) | term_variables(TERM, A) | TERM = TERM | TERM \\= TERM
TERM == TERM | TERM =@= TERM | subsumes_term(TERM, TERM) | compare(A, GROUND, GROUND)
GROUND @< GROUND | GROUND @>= GROUND | sort(ITEMS, A) | msort(ITEMS, A) | keysort(PAIRS, A)
sort(1, @>=, PAIRS, A) | sort(0, @>, ITEMS, A) | predsort(compare, INTS_, A) | length(ITEMS, A)
length(A, INT_) | length(ITEMS, INT) | between(INT, INT, A) | between(INT, INT, INT) | succ(INT, A)
succ(A, INT) | plus(INT_, A, INT_) | A is SUM | SUM < SUM | SUM =:= SUM | atom_codes(ATOM, A)
atom_chars(ATOM, A) | atom_chars(A, CHARS_) | atom_length(ATOM, A) | char_code(CHAR, A)
number_codes(INT_, A) | number_chars(A, CHARS_) | atom_number(NUMERAL, A) | name(A, `12`)
name(ATOM_, A) | upcase_atom(ATOM_, A) | atom_concat(ATOM, ATOM, A) | atom_concat(A, B, ATOM_)
atom_concat(A, ATOM_, ATOM_) | sub_atom(ATOM_, A, B, _, C) | sub_atom(ATOM_, INT, INT_, A, B)
sub_atom(ATOM_, A, B, C, ATOM_) | sub_atom(ATOM_, A, B, INT_, C) | atomic_list_concat(CHARS, A)
atomic_list_concat(INTS_, ATOM_, A) | atomic_list_concat(A, b, ATOM_) | term_to_atom(GROUND_, A)
char_type(CHAR_, alpha) | char_type(CHAR_, digit(A)) | code_type(CHAR_, space)
code_type(CHAR_, lower(A)) | code_type(CHAR_, csym) | memberchk(TERM, [TERM|C])
foldl(put, ITEMS_, t, _T), assoc_to_list(_T, A), get_assoc(GROUND_, _T, B)
char_type(CHAR_, upper(A)) | append(A, B, LIST) | append([LIST, LIST], A) | member(A, LIST)
memberchk(TERM, LIST) | select(A, LIST, B) | selectchk(TERM, LIST, A) | reverse(LIST, A)
nth0(INT, LIST, A) | nth1(A, LIST, B) | nth1(A, LIST, B, C) | nth0(1, LIST, A, B) | last(LIST, A)
permutation(INTS_, A) | flatten([LIST, [LIST, TERM]], A) | delete(LIST, TERM, A)
subtract(ITEMS_, ITEMS_, A) | union(ITEMS_, ITEMS_, A) | intersection(ITEMS_, ITEMS_, A)
list_to_set(ITEMS_, A) | sum_list(INTS_, A) | max_list(INTS_, A) | min_member(A, ITEMS_)
numlist(INT, INT, A) | pairs_keys_values(PAIRS_, A, B) | include(integer, ITEMS_, A)
partition([X] >> (X > 1), INTS_, A, B) | maplist(succ, INTS_, A) | foldl(plus, INTS_, 0, A)
ord_subtract([1, 2, 3], [INT_], A) | findall(A - B, member(A - B, PAIRS_), C)
bagof(A, member(A - B, PAIRS_), C) | setof(B, A ^ member(A - B, PAIRS_), C) | setof(A, d(A, B), C)
bagof(X, member(X - A, [1 - f(_), 2 - g, 3 - f(_)]), C) | aggregate_all(count, d(_), A)
aggregate_all(max(X), member(X, INTS_), A) | aggregate_all(bag(X), d(X), A)
phrase(word(A), ITEMS_, B) | phrase(pair(A, B), CHARS_, C) | phrase((peek(A), word(B)), CHARS_)
phrase(([a], ! ; [A]), CHARS_, B) | kind(TERM, A) | A is 1 + ATOM_ | A is B + 1 | writeq(GROUND_) | writeq(DEEP)
print(DEEP) | write(DEEP) | write_canonical(DEEP) | tab(INT_) | format('~w ~q ~a', [DEEP, DEEP, ATOM_])
format('~d ~2d ~D ~8r~n', [INT_, INT_, 1234567, 99]) | format('~w~t~8|~w', [ATOM_, INT_])
format('~t~w~6|~t~w~t~7+~`-t~20|', [INT_, ATOM_]) | format('~s~c~*c~i~~', [`ab`, 65, 2, 66, x])
format(atom(A), '~w', [GROUND_]) | with_output_to(atom(A), write(DEEP)) | READ
";

const CHANGES: &str = "
d(A) | d(SMALL) | d(A, B) | d(SMALL, A) | d(A, SMALL) | assertz(d(SMALL)) | asserta(d(A))
assertz(d(SMALL, B)) | asserta(d(A, SMALL)) | retract(d(A)) | retract(d(SMALL)) | retract(d(A, SMALL))
retract(d(SMALL, B)) | retractall(d(SMALL, _)) | retractall(d(_)) | clause(d(A), true)
assertz((d(X) :- member(X, [b, c]), !)) | asserta((d(X, Y) :- X == 1, (Y = p ; Y = q)))
member(A, [1, 2]) | member(B, [2, a]) | A = SMALL | A == 1 | ! | true | fail | write(x) | throw(SMALL)
";

fn pick<'t>(rng: &mut Rng, table: &'t str) -> &'t str {
    let entries: Vec<&str> = table.lines().flat_map(|line| line.split(" | ")).collect();
    rng.choice(entries.into_iter().filter(|entry| !entry.is_empty()).collect::<Vec<_>>()).unwrap()
}

fn list(rng: &mut Rng, item: &str) -> String {
    format!("[{}]", vec![item; rng.usize(..4)].join(", "))
}

/// Operators between and before small terms, without brackets.
fn unbracketed(rng: &mut Rng) -> String {
    const INFIX: &str = "+ | - | * | // | mod | xor | ^ | : | >> | /\\ | rem | div | up | \\/";
    let mut text = String::from("CHAR_");
    for _ in 0..rng.usize(1..4) {
        write!(text, " {} {}", pick(rng, INFIX), pick(rng, "a | 1 | - a | \\ b | (x, y) | -1"))
            .unwrap();
    }
    format!("A = ({text} {} z), write_canonical(A)", pick(rng, "= | -> | ; | := | =.. | as | :-"))
}

/// A final `_` keeps a term to its kind.
fn of_kind(rng: &mut Rng, kind: &str, depth: usize) -> String {
    let may_stray =
        !kind.ends_with('_') && !matches!(kind, "LIST" | "SUM" | "DEEP" | "READ" | "SMALL");
    let table = match kind.trim_end_matches('_') {
        _ if may_stray && rng.u8(..10) == 0 => "a | 1 | -1 | f(x) | _",
        "GROUND" | "TERM" | "DEEP" | "SUM" if depth > 2 => "INT_",
        "SMALL" => "1 | 2 | 3 | a",
        "INT" => "0 | 1 | 2 | 3 | -1",
        "ATOM" => "a | b | ab | abab | '' | 'A b' | (+)",
        "CHAR" => "a | b | '1' | '2' | 'Z' | ' '",
        "NUMERAL" => "'12' | '-3' | '+4' | '0x1F' | '1_000' | a | '3a' | '0\\'a' | '- 1' | '2\\'101'",
        "GROUND" => "INT_ | ATOM_ | f(GROUND_) | g(GROUND_, GROUND_) | [GROUND_] | 20000000000000000000",
        "TERM" => "A | B | _ | INT_ | a | f(TERM_) | g(TERM_, TERM_) | [TERM_, TERM_]",
        "SUM" => {
            "INT_ | INT_ | 7 | SUM + SUM | SUM - SUM | (SUM) * (SUM) | (SUM) // (SUM) | (SUM) mod (SUM)
            (SUM) rem INT_ | (SUM) div INT_ | max(SUM, SUM) | abs(SUM) | -(SUM) | (SUM) >> 1 | (SUM) << 62
            (SUM) ^ 3 | (SUM) xor 5 | gcd(SUM, 6) | sign(SUM) | msb(9) | \\(SUM)"
        }
        "DEEP" => {
            "INT_ | ATOM_ | (-) | (mod) | 'it''s\\n' | {DEEP} | [DEEP|t] | f(DEEP, DEEP) | -(DEEP) | \\+(DEEP)
            pre(DEEP) | post(DEEP) | -(DEEP, DEEP) | *(DEEP, DEEP) | ^(DEEP, DEEP) | =(DEEP, DEEP)
            ','(DEEP, DEEP) | is(DEEP, DEEP) | :-(DEEP, DEEP) | ;(DEEP, DEEP) | :(DEEP, DEEP) | '$VAR'(2)"
        }
        "READ" => return unbracketed(rng),
        "LIST" => return list(rng, "TERM_"),
        "ITEMS" => return list(rng, "GROUND_"),
        "INTS" => return list(rng, "INT_"),
        "CHARS" => return list(rng, "CHAR_"),
        "PAIRS" => return list(rng, "SMALL - SMALL"),
        _ => unreachable!("{kind}"),
    };
    pick(rng, table).trim().into()
}

fn filled(rng: &mut Rng, template: &str, depth: usize) -> String {
    let is_capital = |c: char| c.is_ascii_uppercase() || c == '_';
    let mut text = String::new();
    for piece in template.split_inclusive(|c| !is_capital(c)) {
        let (word, rest) = piece.split_at(piece.find(|c| !is_capital(c)).unwrap_or(piece.len()));
        if word.len() < 3 || word == "VAR" {
            text += piece;
        } else {
            let inner = of_kind(rng, word, depth);
            text += &(filled(rng, &inner, depth + 1) + rest);
        }
    }
    text
}

/// Control constructs around calls and changes of the database.
fn control(rng: &mut Rng, depth: usize) -> String {
    const FORMS: &str =
        "(#, #) | (#, #) | (#, #, #) | (# ; #) | (# -> # ; #) | (# *-> # ; #) | (# -> #)
        (\\+ #) | call(#) | once(#) | ignore(#) | forall(#, #) | findall(A, #, C) | catch(#, 1, #)
        catch(#, B, #)";
    if depth == 0 || rng.u8(..6) == 0 {
        return pick(rng, CHANGES).into();
    }
    let parts = pick(rng, FORMS).trim().split('#').map(str::to_owned).collect::<Vec<_>>();
    parts.into_iter().reduce(|text, next| text + &control(rng, depth - 1) + &next).unwrap()
}

/// Some goals, and a program whose `main/0` runs them.
fn generated(seed: u64, count: usize) -> (Vec<String>, String) {
    let (rng, mut source) = (&mut Rng::with_seed(seed), String::from(DRIVER));
    let goals: Vec<String> = (0..count)
        .map(|index| {
            let template = if index % 4 == 0 { control(rng, 3) } else { pick(rng, CALLS).into() };
            filled(rng, &template, 0)
        })
        .collect();
    for (number, goal) in goals.iter().enumerate() {
        writeln!(source, "compiled({number}, [A, B, C]) :- {goal}.").unwrap();
        writeln!(source, "quoted({number}, [A, B, C], ({goal})).").unwrap();
    }
    (goals, source)
}

#[test]
fn generated_goals_print_the_same_on_every_setup() {
    for seed in seeds(1) {
        let program = load(&generated(seed + 1000, 80).1);
        let printed = Setup::ALL.iter().map(|setup| {
            let (mut engine, page) = (setup.engine(&program), Page::default());
            engine.set_output(page.clone());
            assert_eq!(answers(&mut engine, "main").unwrap(), "true");
            page.take()
        });
        let printed: Vec<String> = printed.collect();
        assert_eq!(printed[0].matches(": \n").count(), 160);
        printed.iter().for_each(|text| assert_eq!(*text, printed[0], "seed {seed}"));
    }
}

#[test]
fn generated_goals_agree_with_swi_prolog() {
    for seed in seeds(1) {
        let (goals, source) = generated(seed, 800);
        let sandbox = Sandbox::with(&[("goals.pl", &source)]);
        let file = sandbox.path("goals.pl");
        let arguments = ["-q", "-g", "main", "-t", "halt"];
        let Some(theirs) = run_peer("swipl", &arguments, &file) else { return };
        let ours = sandbox.run("strait solve goals.pl 'main, halt' --timeout 100");
        assert_eq!(ours.code, Some(0), "seed {seed}: {}\n{:?}", ours.err, ours.out.lines().last());
        let [ours, theirs] =
            [&ours.out, &theirs].map(|text| text.split(": \n").skip(1).collect::<Vec<_>>());
        let runs = goals.iter().flat_map(|goal| [goal, goal]).zip(ours.iter().zip(&theirs));
        let differences: Vec<String> = (runs.filter(|(_, (ours, theirs))| ours != theirs))
            .map(|(goal, (ours, theirs))| format!("{goal}\n  here: {ours:?}\n  there: {theirs:?}"))
            .collect();
        assert!(differences.is_empty(), "seed {seed}:\n{}", differences.join("\n"));
        assert_eq!([ours.len(), theirs.len()], [2 * goals.len(); 2], "seed {seed}");
    }
}
