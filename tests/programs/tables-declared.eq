% Declared tables: grammars, choices, constraints, sums and endless calls.
:- table([chain/3, reach/1, nat/1, pair/2, apart/1, between/1, bag/1, visit/2, odd/1]).
:- table(wins/1).

chain(one, [x|Rest], Rest).
chain(two(A, B), Ts, Rest) :- chain(A, Ts, Middle), chain(B, Middle, Rest).

%> solve "chain(T, [x, x, x, x, x], [])"
%  exhausted with 14
%> solve "chain(T, [x, y], [])" --search dfs
%  exhausted
%> solve "chain(T, [x, x], [])" --strategy innermost --search bfs
%  T = two(one, one)
%  and more

reach(X) ~> X.
reach(X) ~> (reach(X) + 2) mod 6.

%> solve "reach(1) = X"
%  X = 1
%  X = 3
%  X = 5
%  exhausted
%> solve "reach(1) = 4"
%  exhausted

% Endless tables give their answers as they come.
nat(s(X)) :- nat(X).
nat(0).
count(0). count(s(X)) :- count(X).
pair(X, Y) :- count(X), count(Y).

%> solve "nat(X)" --search dfs
%  X = s(s(s(0)))
%  and more
%> solve "nat(X), X = s(s(_)), chain(T, [x], [])" --search bfs
%  X = s(s(s(0))), T = one
%  and more
%> solve "pair(s(X), s(Y)), X = Y"
%  X = s(0), Y = s(0)
%  and more

% An answer keeps its constraints.
apart(X) :- X \= a.
apart(X) :- apart(X), X \= b.
between(X) :- X > 0, X < 4.
between(X) :- between(X), X > 1.

%> solve "apart(X), X = a"
%  exhausted
%> solve "apart(X), X = b"
%  X = b
%  exhausted
%> solve "apart(X)"
%  X = _1 where _1 \= a
%  X = _1 where _1 \= a, _1 \= b
%  exhausted
%> solve "between(X), X * X = 1"
%  X = 1
%  exhausted

:- op(500, yfx, ++).
:- ac((++)/2).
bag(a ++ a ++ b).
bag(b ++ R) :- bag(S), S = a ++ R.
bag(a ++ R) :- bag(S), S = b ++ R.

%> solve "bag(X)"
%  exhausted with 4

% A choice in an argument is made before the call.
move(N) ~> (N + 1) mod 4.
visit(N, N).
visit(N, M) :- visit(move(N), M).

%> solve "visit(0, X)"
%  exhausted with 4

% The caller may supply a value for which a call is stuck.
day(mon) -> 1.
day(tue) -> 2.
odd(X) :- day(X) \= 1.
given(mon). given(wed).

%> solve "odd(X), given(X)"
%  X = wed
%  exhausted

% Each negation is of another call.
wins(N) :- N > 0, wins(N - 1) \= true.
wins(N) :- N > 1, wins(N - 2) \= true.

%> solve "wins(40)"
%  true
%  exhausted
%> solve "wins(39)"
%  exhausted
%> eval "if wins(5) then a else b"
%  a
