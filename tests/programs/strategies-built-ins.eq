% Each strategy treats the built-ins as rules, whose conditions compute or wait.
size([]) -> 0.
size([_]) -> 1.
size([_, _]) -> 2.
sign(X) -> if X < 0 then minus else plus.
other(X, Y) :- X \= Y.
quotient(U, V, Q + 1) :- U >= V, quotient(U - V, V, Q).
quotient(U, V, 0) :- U < V.

%> solve "2 * size(L) + 1 = 3" --strategy narrowing
%  L = [_1]
%  exhausted
%> solve "2 * size(L) + 1 = 3" --strategy basic
%  L = [_1]
%  exhausted
%> solve "2 * size(L) + 1 = 3" --strategy normalizing
%  L = [_1]
%  exhausted
%> solve "2 * size(L) + 1 = 3" --strategy decomposition
%  L = [_1]
%  exhausted
%> solve "2 * size(L) + 1 = 3" --strategy goal-directed
%  L = [_1]
%  exhausted
%> solve "sign(X) = minus" --strategy narrowing
%  X = _1 where _1 < 0
%  exhausted
%> solve "sign(X) = minus" --strategy basic
%  X = _1 where _1 < 0
%  exhausted
%> solve "sign(X) = minus" --strategy normalizing
%  X = _1 where _1 < 0
%  exhausted
%> solve "sign(X) = minus" --strategy decomposition
%  X = _1 where _1 < 0
%  exhausted
%> solve "sign(X) = minus" --strategy goal-directed
%  X = _1 where _1 < 0
%  exhausted
%> solve "other(size([a]), 1)" --strategy narrowing
%  exhausted
%> solve "other(size([a]), 1)" --strategy basic
%  exhausted
%> solve "other(size([a]), 1)" --strategy normalizing
%  exhausted
%> solve "other(size([a]), 1)" --strategy decomposition
%  exhausted
%> solve "other(size([a]), 1)" --strategy goal-directed
%  exhausted
%> solve "other(size([a]), 2)" --strategy narrowing
%  true
%  exhausted
%> solve "other(size([a]), 2)" --strategy basic
%  true
%  exhausted
%> solve "other(size([a]), 2)" --strategy normalizing
%  true
%  exhausted
%> solve "other(size([a]), 2)" --strategy decomposition
%  true
%  exhausted
%> solve "other(size([a]), 2)" --strategy goal-directed
%  true
%  exhausted
%> solve "size([a|T]) == 1 + 1" --strategy narrowing
%  T = [_1]
%  exhausted
%> solve "size([a|T]) == 1 + 1" --strategy basic
%  T = [_1]
%  exhausted
%> solve "size([a|T]) == 1 + 1" --strategy normalizing
%  T = [_1]
%  exhausted
%> solve "size([a|T]) == 1 + 1" --strategy decomposition
%  T = [_1]
%  exhausted
%> solve "size([a|T]) == 1 + 1" --strategy goal-directed
%  T = [_1]
%  exhausted
%> solve "quotient(7, 3, Q)" --strategy narrowing
%  Q = 2
%  exhausted
%> solve "quotient(7, 3, Q)" --strategy basic
%  Q = 2
%  exhausted
%> solve "quotient(7, 3, Q)" --strategy normalizing
%  Q = 2
%  exhausted
%> solve "quotient(7, 3, Q)" --strategy decomposition
%  Q = 2
%  exhausted
%> solve "quotient(7, 3, Q)" --strategy goal-directed
%  Q = 2
%  exhausted
