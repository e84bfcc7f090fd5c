% A meta-interpreter with cut, which sorts a list and counts its own steps.

top :- result(_).

result(Steps-Least) :-
    numbers(120, 17, Numbers),
    prove(sorted(Numbers, [Least|_], []), 0, Steps), !.

numbers(0, _, []) :- !.
numbers(N, Seed, [Seed|Rest]) :-
    Next is (Seed * 421 + 37) mod 1009,
    M is N - 1,
    numbers(M, Next, Rest).

prove(true, Steps, Steps) :- !.
prove((A, B), Before, After) :- !, prove(A, Before, Middle), prove(B, Middle, After).
prove(Goal, Before, After) :- built_in(Goal), !, call(Goal), After is Before + 1.
prove(Goal, Before, After) :-
    rule(Goal, Body),
    Next is Before + 1,
    (   split_at_cut(Body, Guard, Rest)
    ->  prove(Guard, Next, Middle), !, prove(Rest, Middle, After)
    ;   prove(Body, Next, After)
    ).

split_at_cut((!, Rest), true, Rest) :- !.
split_at_cut((Goal, Goals), (Goal, Guard), Rest) :- split_at_cut(Goals, Guard, Rest).

built_in(_ =< _).
built_in(_ is _).
built_in(_ = _).

rule(sorted([], Rest, Rest), true).
rule(sorted([X|Xs], Sorted, Rest),
     (divide(Xs, X, Low, High), sorted(Low, Sorted, [X|Tail]), sorted(High, Tail, Rest))).
rule(divide([], _, [], []), true).
rule(divide([X|Xs], Pivot, [X|Low], High), (X =< Pivot, !, divide(Xs, Pivot, Low, High))).
rule(divide([X|Xs], Pivot, Low, [X|High]), divide(Xs, Pivot, Low, High)).
