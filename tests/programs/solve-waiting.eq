% Built-ins wait, pass their need on to the calls that feed them, and show what is left.
len([]) -> 0.
len([_|Xs]) -> len(Xs) + 1.
sign(X) -> if X < 0 then minus else plus.
only(a) -> b.
empty([]) -> true.
empty([_|_]) -> false.
joined([], Ys) -> Ys.
joined([X|Xs], Ys) -> [X|joined(Xs, Ys)].
reversed([]) -> [].
reversed([X|Xs]) -> joined(reversed(Xs), [X]).
down(N) -> if N = 0 then [] else [N|down(N - 1)].
digit ~> 1.
digit ~> 2.
small(X) :- X < 3.

% A fair search also gets past a branch that never branches and never ends.
runaway(X) :- runaway(s(X)).
either(X) :- runaway(X).
either(found).

% One test serves both rules, however deep the open term is.
even(0) -> true.
even(s(N)) -> true :- even(N) = false.
even(s(N)) -> false :- even(N) = true.
tower(N, X) -> if N = 0 then X else s(tower(N - 1, X)).

%> solve "sign(X) = minus"
%  X = _1 where _1 < 0
%  exhausted
%> solve "sign(X) == S"
%  X = _1, S = minus where _1 < 0
%  X = _1, S = plus where not(_1 < 0)
%  exhausted
%> solve "Y = sign(X)"
%  Y = if _1 < 0 then minus else plus, X = _1
%  exhausted
%> solve "X + Y = 5"
%  X = _1, Y = _2 where _1 + _2 = 5
%  exhausted
%> solve "X + X = 6, 10 - Y = X, -Z = Y"
%  X = 3, Y = 7, Z = -7
%  exhausted
%> solve "X * 3 = 1267650600228229401496703205376 * 3"
%  X = 1267650600228229401496703205376
%  exhausted
%> solve "X + 1 > 2, X = digit"
%  X = 2
%  exhausted
%> solve "X + 1 + 1 \= 3, X = digit"
%  X = 2
%  exhausted
%> solve "len(Xs) = 2"
%  Xs = [_1, _2]
%  no others
%> solve "not(X > 1 & X < 5), X = 7"
%  X = 7
%  exhausted
%> solve "empty(Xs) \= true"
%  Xs = [_1|_2]
%  exhausted

% A choice differs from something only once it is made, and a provable clause is not other than true.
%> solve "A = digit, B = digit, A \= B"
%  A = 1, B = 2
%  A = 2, B = 1
%  exhausted
%> solve "small(1) \= true"
%  exhausted

% The one bounded call stands behind a hundred that are not, and must still be chosen first.
%> solve "reversed(_Xs) = down(100), _Xs = [First|_]"
%  First = 1
%  exhausted

% A partial function differs from `b` wherever it is stuck.
%> solve "only(X) \= b"
%  X = _1 where only(_1) \= b
%  exhausted
%> solve "either(X)"
%  X = found
%  never ends
%> solve "_Y = even(tower(60, X)), X = 0, _Y = B"
%  X = 0, B = true
%  exhausted
