% Finite domains: constrain first, then label.
:- include(library(integers)).
number([], N) -> N.
number([D|Ds], N) -> number(Ds, 10 * N + D).
money([S, E, N, D, M, O, R, Y]) :-
    within([S, E, N, D, M, O, R, Y], 0, 9), distinct([S, E, N, D, M, O, R, Y]), S > 0, M > 0,
    number([S, E, N, D], 0) + number([M, O, R, E], 0) = number([M, O, N, E, Y], 0).

unknowns(N) -> if N = 0 then [] else [_|unknowns(N - 1)].
slant([], _, _) -> [].
slant([Q|Qs], D, Step) -> [Q + D|slant(Qs, D + Step, Step)].
queens(N, Qs) :-
    Qs = unknowns(N), within(Qs, 1, N),
    distinct(Qs), distinct(slant(Qs, 0, 1)), distinct(slant(Qs, 0, -1)), label(Qs).

%> solve "money(Ds)"
%  Ds = [9, 5, 6, 7, 1, 0, 8, 2]
%  exhausted
%> solve "queens(6, Qs)"
%  exhausted with 4
%> solve "queens(20, _)"
%  true
%  exhausted
