% What an answer says about integers, and what ends a search.
:- include(library(lists)).
:- include(library(integers)).
grade(N) -> high :- N > 5.
grade(_) -> low.
beyond(X) :- X > Hidden, Hidden > 3.
thrice(N) :- N > 0, N - 1 > 0, N - 2 > 0.
day(1) -> mon.
day(2) -> tue.
spin(X) :- spin(X + 1).
climb(X, Y) :- X + X < Y + Y, Y < X + 1, climb(X - 1, Y - 1).
climb(X, _) :- X + 1 < X.

% Constraints keep their wording, and none follows from the others.
%> solve "X >= 3, X < 6"
%  X = _1 where _1 >= 3, _1 < 6
%  exhausted
%> solve "X < Y, Y < Z, X < Z"
%  X = _1, Y = _2, Z = _3 where _1 < _2, _2 < _3
%  exhausted
%> solve "X > 0, Y = X + 1"
%  X = _1, Y = _1 + 1 where _1 > 0
%  exhausted
%> solve "grade(N) = low"
%  N = _1 where not(_1 > 5)
%  exhausted
%> solve "beyond(X)"
%  X = _1 where _1 > 4
%  exhausted
%> solve "thrice(N)"
%  N = _1 where _1 > 2
%  exhausted
%> solve "X + 1 > X"
%  X = _1 where integer(_1)
%  exhausted
%> solve "X / Y + 1 > X / Y"
%  X = _1, Y = _2 where integer(_1 / _2)
%  exhausted
%> solve "X + 1 \= X"
%  X = _1
%  exhausted
%> solve "Y = X + 1, X \= a"
%  Y = _1 + 1, X = _1 where _1 \= a
%  exhausted

% A division by 0 is stuck, and so differs from every number.
%> solve "X / Y \= 3, X = 0, Y >= 0, Y < 1"
%  X = 0, Y = 0
%  exhausted
%> solve "X / Y == Z"
%  X = _1, Y = _2, Z = _1 / _2 where integer(_1 / _2)
%  exhausted

% What is not decided says so.
%> solve "X * X = 2 * Y * Y, Y > 0"
%  X = _1, Y = _2 where 2 * _2 * _2 = _1 * _1, _2 > 0 (unchecked)
%  exhausted
%> solve "day(X) \= mon, X > 0, X < 3"
%  X = 2
%  exhausted

% Contradictions end searches that have no other end.
%> solve "X < Y + 1, Y < X - 1, spin(X)"
%  exhausted
%> solve "X < Y, Y =< Z, Z =< X, spin(X)"
%  exhausted
%> solve "climb(X, Y)"
%  exhausted
%> solve "X + 1 = Y, Y + 1 = X, within([X], 0, 1000000000000), label([X])"
%  exhausted
%> solve "length(L) < N, N < 2"
%  L = [], N = 1
%  exhausted
%> solve "abs(X) < 0"
%  exhausted
%> solve "X + Y \= Y + X"
%  exhausted

% The library, forwards and backwards.
%> eval "[abs(-3), sign(-3), min(2, 5), max(2, 5), gcd(12, -18), power(2, 10), even(-2), odd(-2)]"
%  [3, -1, 2, 5, 6, 1024, true, false]
%> eval "[sum(range(1, 4)), product(range(1, 4)), distinct([1, 2, 1]), within([1, 2], 1, 2)]"
%  [10, 24, false, true]
%> eval "between(3, 9)"
%  3
%> solve "X = between(1, 9), gcd(X, 6) = 3"
%  X = 3
%  X = 9
%  exhausted
%> solve "within([X], 1, 200), label([X])"
%  exhausted with 200
%> solve "power(2, N) = 1024"
%  N = 10
%  exhausted

%> property "X + Y + Z < 250 :- X < 100, Y < 100, Z < 100"
%  counterexample
%> property "X mod 1009 \= 700 :- X mod 997 = 5"
%  counterexample
%> property "max(X, Y) + min(X, Y) = X + Y"

% Small values are tried first, also where a factor is itself a product.
%> property "X * X * X + Y * Y * Y \= Z * Z * Z + 1 :- X > 1, Y > 1" --timeout 60
%  counterexample
