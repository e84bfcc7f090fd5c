% Rewriting workloads: each stresses a different part of the simplifier.

% Allocation and calls under a constructor.
app([], Ys) -> Ys.
app([X|Xs], Ys) -> [X|app(Xs, Ys)].
rev([]) -> [].
rev([X|Xs]) -> app(rev(Xs), [X]).

% Binary numbers, lowest bit first: deep matching and short calls.
inc(nil) -> one(nil).
inc(zero(B)) -> one(B).
inc(one(B)) -> zero(inc(B)).
add(nil, B) -> B.
add(zero(A), nil) -> zero(A).
add(one(A), nil) -> one(A).
add(zero(A), zero(B)) -> zero(add(A, B)).
add(zero(A), one(B)) -> one(add(A, B)).
add(one(A), zero(B)) -> one(add(A, B)).
add(one(A), one(B)) -> zero(inc(add(A, B))).
fib(z) -> nil.
fib(s(z)) -> one(nil).
fib(s(s(N))) -> add(fib(s(N)), fib(N)).

% Peano numbers and conditions.
plus(z, N) -> N.
plus(s(M), N) -> s(plus(M, N)).
times(z, _) -> z.
times(s(M), N) -> plus(N, times(M, N)).
less(_, z) -> false.
less(z, s(_)) -> true.
less(s(M), s(N)) -> less(M, N).
down(z) -> [].
down(s(N)) -> [N|down(N)].
insert(X, []) -> [X].
insert(X, [Y|Ys]) -> [Y|insert(X, Ys)] :- less(Y, X) = true.
insert(X, [Y|Ys]) -> [X, Y|Ys] :- less(Y, X) = false.
sort([]) -> [].
sort([X|Xs]) -> insert(X, sort(Xs)).

% A live tree that the collector has to move.
put(K, leaf) -> node(leaf, K, leaf).
put(K, node(L, X, R)) -> if K < X then node(put(K, L), X, R) else node(L, X, put(K, R)).
fill(N, Seed, T) -> if N = 0 then T else fill(N - 1, (Seed * 75 + 74) mod 65537, put(Seed, T)).
size(leaf) -> 0.
size(node(L, _, R)) -> size(L) + 1 + size(R).

peano(N) -> if N = 0 then z else s(peano(N - 1)).
length([]) -> 0.
length([_|Xs]) -> 1 + length(Xs).

:- eval(length(rev(down(peano(6000))))).
:- eval(fib(peano(30))).
:- eval(length(sort(down(peano(700))))).
:- eval(size(fill(50000, 1, leaf))).
