% Lazy programs evaluate on the solver, with the same sums.
:- ac(set/2).
:- lazy(from/1).
set(X, X) -> X.
from(N) -> [N|from(N + 1)].
collect(1, [X|_]) -> X mod 3.
collect(N, [X|Xs]) -> set(X mod 3, collect(N - 1, Xs)) :- N > 1.
above(N, set(X, _), [Y|_]) -> X + Y :- X > N.

%> eval "collect(7, from(0))"
%  set(0, set(1, 2))
%> eval "above(1, collect(7, from(0)), from(10))"
%  12
%> eval "set(Y, set(X, set(collect(1, from(4)), Y)))"
%  set(X, set(Y, 1))
