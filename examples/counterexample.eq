% Insertion into a search tree, with a slip: it goes right on equal keys, where it should stop.
% Solving for a good tree and a key that spoil the invariant finds the slip.
less(_, 0) -> false.
less(0, s(_)) -> true.
less(s(M), s(N)) -> less(M, N).

insert(K, leaf) -> node(leaf, K, leaf).
insert(K, node(L, X, R)) -> if less(K, X) then node(insert(K, L), X, R) else node(L, X, insert(K, R)).

ordered(leaf) -> true.
ordered(node(L, X, R)) -> below(L, X) & above(R, X) & ordered(L) & ordered(R).
below(leaf, _) -> true.
below(node(L, Y, R), X) -> less(Y, X) & below(L, X) & below(R, X).
above(leaf, _) -> true.
above(node(L, Y, R), X) -> less(X, Y) & above(L, X) & above(R, X).

%> solve "ordered(T) & not(ordered(insert(K, T)))"
%  T = node(leaf, 0, leaf), K = 0
%  and more

% Into an empty tree, nothing goes wrong.
%> solve "not(ordered(insert(K, leaf)))"
%  exhausted
