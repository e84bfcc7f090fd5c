% List processing by backtracking: matches patterns with segment variables against property lists.

top :- result(_).

result(Count) :-
    subjects(40, [a, b, [a, a], b, a, [b, [a]], a, b, b], Subjects),
    findall(x, (member(Subject, Subjects), pattern(Pattern), match(Pattern, Subject)), Matches),
    length(Matches, Count).

subjects(0, _, []) :- !.
subjects(N, [First|Rest], [[First|Rest]|Subjects]) :-
    append(Rest, [First], Rotated),
    M is N - 1,
    subjects(M, Rotated, Subjects).

pattern([many(_), one(X), many(_), one(X), many(_)]).
pattern([many(A), b, many(A), many(_)]).
pattern([many(_), [one(X), many(_)], many(_), one(X), many(_)]).
pattern([many(_), a, many(B), a, many(B), many(_)]).

match([], []).
match([Part|Parts], Subject) :- match_part(Part, Subject, Rest), match(Parts, Rest).

match_part(one(X), [X|Rest], Rest) :- !.
match_part(many(Segment), Subject, Rest) :- !, segment(Segment, Subject, Rest).
match_part(Atom, [Atom|Rest], Rest) :- atom(Atom), !.
match_part([P|Ps], [Inner|Rest], Rest) :- \+ atomic(Inner), match([P|Ps], Inner).

segment([], Rest, Rest).
segment([X|Xs], [X|Subject], Rest) :- segment(Xs, Subject, Rest).
