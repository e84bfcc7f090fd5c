% A variable that nothing binds is well formed. A value that is supplied need not be.
:- include(library(lists)).
sign(N) -> known :- N > 0.
sign(0) -> known.
sign(N) -> known :- N < 0.
same(X, X) -> known.
same(X, Y) -> known :- X \= Y.
dim(on, N) -> known :- N > 5.
dim(on, N) -> known :- N =< 5.
dim(off, _) -> known.
is_idle(on, []) -> true.
is_idle(on, [_|_]) -> false.
is_idle(off, _) -> true.
state(S, Jobs) -> known :- is_idle(S, Jobs).
state(S, Jobs) -> known :- not(is_idle(S, Jobs)).

% `blue` stands with the other colours only in a right side.
code(red) -> known.
code(green) -> known.
colours -> [red, green, blue].

%> solve "sign(N) \= known"
%  exhausted
%> solve "same(X, [a|Y]) \= known"
%  exhausted
%> solve "dim(S, N) \= known"
%  exhausted
%> solve "dim(S, 3) \= known"
%  exhausted
%> solve "state(S, Jobs) \= known"
%  exhausted
%> solve "code(C) \= known"
%  C = _1 where code(_1) \= known
%  exhausted
%> solve "dim(S, red) \= known"
%  S = _1 where dim(_1, red) \= known (unchecked)
%  exhausted
%> solve "dim(S, N) \= known, member(N, [1, red])"
%  S = _1, N = red where dim(_1, red) \= known (unchecked)
%  exhausted
%> solve "state(S, 7) \= known"
%  S = _1 where state(_1, 7) \= known (unchecked)
%  exhausted
