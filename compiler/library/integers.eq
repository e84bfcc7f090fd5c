% Functions on the built-in integers. Each also runs backwards: `abs(X) = 3` has two answers.

within([], _, _) -> true.
within([X|Xs], Low, High) -> X >= Low & X =< High & within(Xs, Low, High).

distinct([]) -> true.
distinct([X|Xs]) -> absent(X, Xs) & distinct(Xs).

absent(_, []) -> true.
absent(X, [Y|Ys]) -> X \= Y & absent(X, Ys).

% `==` asks for a value. The solver gives one to an `integer` by trying each in its domain.
label([]) -> true.
label([X|Xs]) -> integer(X) & X == X & label(Xs).

between(Low, High) ~> X :- within([X], Low, High), label([X]).

range(Low, High) -> if Low > High then [] else [Low|range(Low + 1, High)].

abs(X) -> if X < 0 then -X else X.

sign(X) -> if X < 0 then -1 else if X > 0 then 1 else 0.

min(X, Y) -> if X =< Y then X else Y.

max(X, Y) -> if X >= Y then X else Y.

even(X) -> X mod 2 < 1.

odd(X) -> X mod 2 > 0.

gcd(X, Y) -> if Y = 0 then abs(X) else gcd(Y, X mod Y).

power(_, 0) -> 1.
power(X, N) -> X * power(X, N - 1) :- N > 0.

sum([]) -> 0.
sum([X|Xs]) -> X + sum(Xs).

product([]) -> 1.
product([X|Xs]) -> X * product(Xs).
