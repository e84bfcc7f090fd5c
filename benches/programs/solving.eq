% Search workloads, written as plain definitions.
app([], Ys) -> Ys.
app([X|Xs], Ys) -> [X|app(Xs, Ys)].
rev([]) -> [].
rev([X|Xs]) -> app(rev(Xs), [X]).
upto(I, N) -> if I > N then [] else [I|upto(I + 1, N)].

place(X, Ys) ~> [X|Ys].
place(X, [Y|Ys]) ~> [Y|place(X, Ys)].
shuffle([]) -> [].
shuffle([X|Xs]) -> place(X, shuffle(Xs)).

% Neighbours differ by more than two.
spread([]) -> true.
spread([_]) -> true.
spread([X, Y|Zs]) -> (X - Y) * (X - Y) > 4 & spread([Y|Zs]).

% The leaves of a binary tree, from left to right.
leaves(leaf(X)) -> [X].
leaves(fork(L, R)) -> app(leaves(L), [between|leaves(R)]).
spaced(N) -> if N = 1 then [1] else [N, between|spaced(N - 1)].

?- Xs == shuffle(upto(1, 10)), spread(Xs).
?- leaves(T) = spaced(12).
?- rev(Xs) = upto(1, 1000).
