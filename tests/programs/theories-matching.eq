% Left sides with sums, in simplifying and in narrowing code.
:- ac(bag/2).
:- ac(set/2).
:- comm(gcd/2).
:- comm(pair/2).
set(X, X) -> X.
gcd(X, 0) -> X.
gcd(X, Y) -> gcd(X - Y, Y) :- X >= Y, Y > 0.
big(bag(X, _)) -> X :- X > 100.
get(K, bag(kv(K, V), _)) -> V.
meet(bag(X, _), bag(X, _)) -> X.
split(bag(X, Y)) -> X :- X = Y.
ten(S) -> pair(X, Y) :- bag(X, bag(Y, _)) = S, X + Y = 10.
in(X, bag(X, _)) -> true.
all(bag(X, R)) :- ok(X), all(R).
all(e).
ok(a).
ok(b).
some ~> bag(_, b).
some ~> bag(b, bag(_, c)).
h(a) -> b.
h(c) -> bag(a, b).
range(N) -> if N = 1 then 1 else bag(N, range(N - 1)).
doubled(N, X) -> if N = 0 then X else doubled(N - 1, bag(X, X)).

% Arguments are printed sorted: variables, integers, then symbols by name.
%> eval "bag(Y, bag(3, bag(f(a), bag(X, bag(-1, a)))))"
%  bag(X, bag(Y, bag(-1, bag(3, bag(a, f(a))))))
%> eval "set(X, set(Y, X))"
%  set(X, Y)
%> eval "bag(X, a) = bag(b, a)"
%  bag(X, a) = bag(a, b)
%> eval "bag(X, a) = c"
%  false

% Conditions try every match.
%> eval "gcd(12, 18)"
%  6
%> eval "big(range(101))"
%  101
%> eval "split(bag(bag(a, b), bag(b, a)))"
%  bag(a, b)
%> eval "ten(bag(1, bag(3, bag(7, 8))))"
%  pair(3, 7)
%> eval "all(bag(a, bag(b, e)))"
%  true

% None of these tries every part of a sum.
%> eval "big(range(100)) = 0"
%  false
%> eval "meet(range(100), bag(a, bag(range(100), b))) = c"
%  false
%> eval "meet(range(100), doubled(50, bag(a, b))) = a"
%  false
%> eval "get(b, bag(kv(a, 1), bag(kv(b, 2), z)))"
%  2

%> solve "Y = big(bag(X, bag(1, 200)))"
%  Y = 200, X = _1
%  exhausted
%> solve "big(bag(X, 1)) = 200"
%  X = 200
%  X = bag(_1, 200)
%  exhausted
%> solve "in(a, bag(X, b))"
%  X = a
%  X = bag(_1, a)
%  exhausted
%> solve "set(X, a) = set(a, b)"
%  X = b
%  X = set(a, b)
%  exhausted
%> solve "bag(h(X), a) = bag(a, bag(a, b))"
%  X = c
%  exhausted
%> solve "bag(X, Y) = range(6)"
%  exhausted with 62
%> solve "X = bag(f(X), a)"
%  exhausted with 0

% An instance modulo the theory is no new answer.
%> solve "X == some"
%  X = bag(_1, b)
%  exhausted

% Built-ins see through open sums.
%> solve "bag(X, a) \= c"
%  X = _1
%  exhausted
%> solve "X \= Y, X = bag(A, b), Y = bag(b, A)"
%  exhausted with 0
%> solve "bag(X, Y) > 3"
%  exhausted with 0
%> solve "bag(h(X), a) == Z"
%  X = a, Z = bag(a, b)
%  X = c, Z = bag(a, bag(a, b))
%  exhausted
