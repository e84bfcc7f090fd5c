% Queries print a value, or each answer once, on a line.

strait_eval(Goal, Result, OccursCheck) :-
    set_prolog_flag(occurs_check, OccursCheck),
    ( call(Goal) -> strait_print(Result) ; writeln('no value') ),
    set_prolog_flag(occurs_check, true).

strait_solve(Goal, Bindings) :-
    retractall(strait_seen(_)),
    forall(Goal, strait_answer(Bindings)).

:- dynamic strait_seen/1.

strait_answer(Bindings) :-
    copy_term(Bindings, Answer, Waiting),
    numbervars(Answer-Waiting),
    (   strait_seen(Answer-Waiting) -> true
    ;   assertz(strait_seen(Answer-Waiting)),
        ( Waiting == [] -> strait_print(Answer) ; strait_print(where(Answer, Waiting)) )
    ).

strait_print(Term) :-
    write_term(Term, [quoted(true), numbervars(true), spacing(next_argument)]), nl.
