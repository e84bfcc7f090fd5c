% A lazy call is evaluated only when it is needed, and at most once.
:- lazy(from/1).
:- lazy(sieve/1).
:- lazy(without/2).
:- lazy(never/0).
:- lazy(twice/1).
from(N) -> [N|from(N + 1)].
sieve([P|Ns]) -> [P|sieve(without(P, Ns))].
without(P, [N|Ns]) -> if N mod P = 0 then without(P, Ns) else [N|without(P, Ns)].
take(0, _) -> [].
take(N, [X|Xs]) -> [X|take(N - 1, Xs)] :- N > 0.
never -> never.
first(X, _) -> X.
twice(N) -> if N = 0 then 1 else double(twice(N - 1)).
double(X) -> X + X.

% The first rule written still wins, and a condition may need a lazy call.
kind([]) -> empty.
kind(_) -> other.
starts(N) -> yes :- take(1, from(N)) = [2].
starts(_) -> no.

%> eval "take(8, sieve(from(2)))"
%  [2, 3, 5, 7, 11, 13, 17, 19]
%> eval "first(a, never)"
%  a
%> eval "twice(70)"
%  1180591620717411303424
%> eval "[kind(take(0, from(1))), kind(from(1)), starts(2), starts(3)]"
%  [empty, other, yes, no]
%> eval "take(2, from(N))"
%  [N, N + 1]
