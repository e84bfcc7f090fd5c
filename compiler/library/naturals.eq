% Natural numbers 0, s(0), s(s(0)), ... Each function also runs backwards:
% `plus(X, Y) = s(s(0))` has three answers. The built-in integers stay as they are.

natural(0) -> true.
natural(s(X)) -> natural(X).

plus(0, Y) -> Y.
plus(s(X), Y) -> s(plus(X, Y)).

% Subtraction that stops at 0.
minus(X, 0) -> X.
minus(0, s(_)) -> 0.
minus(s(X), s(Y)) -> minus(X, Y).

times(0, _) -> 0.
times(s(X), Y) -> plus(Y, times(X, Y)).

power(_, 0) -> s(0).
power(X, s(Y)) -> times(X, power(X, Y)).

leq(0, _) -> true.
leq(s(_), 0) -> false.
leq(s(X), s(Y)) -> leq(X, Y).

less(X, Y) -> leq(s(X), Y).

min(0, _) -> 0.
min(s(_), 0) -> 0.
min(s(X), s(Y)) -> s(min(X, Y)).

max(0, Y) -> Y.
max(s(X), 0) -> s(X).
max(s(X), s(Y)) -> s(max(X, Y)).

even(0) -> true.
even(s(X)) -> odd(X).

odd(0) -> false.
odd(s(X)) -> even(X).

to_integer(0) -> 0.
to_integer(s(X)) -> to_integer(X) + 1.

from_integer(0) -> 0.
from_integer(N) -> s(from_integer(N - 1)) :- N > 0.
