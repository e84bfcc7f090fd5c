% Lists. Each function also runs backwards: `append(Xs, Ys) = [1, 2]` has three answers.

append([], Ys) -> Ys.
append([X|Xs], Ys) -> [X|append(Xs, Ys)].

concat([]) -> [].
concat([Xs|Xss]) -> append(Xs, concat(Xss)).

% Quadratic, because a search through an accumulator would not end.
reverse([]) -> [].
reverse([X|Xs]) -> snoc(reverse(Xs), X).

snoc([], Y) -> [Y].
snoc([X|Xs], Y) -> [X|snoc(Xs, Y)].

length([]) -> 0.
length([_|Xs]) -> length(Xs) + 1.

head([X|_]) -> X.

tail([_|Xs]) -> Xs.

last([X]) -> X.
last([_, X|Xs]) -> last([X|Xs]).

member(_, []) -> false.
member(X, [X|_]) -> true.
member(X, [Y|Ys]) -> member(X, Ys) :- X \= Y.

zip([], _) -> [].
zip([_|_], []) -> [].
zip([X|Xs], [Y|Ys]) -> [pair(X, Y)|zip(Xs, Ys)].

% The list with X put in at any place.
insertion(X, Ys) ~> [X|Ys].
insertion(X, [Y|Ys]) ~> [Y|insertion(X, Ys)].

% The elements in any order.
permutation([]) -> [].
permutation([X|Xs]) -> insertion(X, permutation(Xs)).

sorted([]) -> true.
sorted([_]) -> true.
sorted([X, Y|Zs]) -> X =< Y & sorted([Y|Zs]).
