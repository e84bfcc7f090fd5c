% Insertion into a red-black tree, with a slip: one of the four rotations has its keys in the wrong
% order. Solving for a valid tree and a key that spoil it finds a small case that needs that rotation.
less(_, 0) -> false.
less(0, s(_)) -> true.
less(s(M), s(N)) -> less(M, N).

insert(K, T) -> paint_black(add(K, T)).
paint_black(node(_, L, K, R)) -> node(black, L, K, R).
add(K, leaf) -> node(red, leaf, K, leaf).
add(K, node(Colour, L, X, R)) ->
    if less(K, X) then balance(Colour, add(K, L), X, R)
    else if less(X, K) then balance(Colour, L, X, add(K, R))
    else node(Colour, L, X, R).

% The first rule that matches wins, backwards too.
balance(black, node(red, node(red, A, X, B), Y, C), Z, D) -> lifted(A, X, B, Y, C, Z, D).
balance(black, node(red, A, X, node(red, B, Y, C)), Z, D) -> lifted(A, X, B, Y, C, Z, D).
balance(black, A, X, node(red, node(red, B, Y, C), Z, D)) -> lifted(A, X, B, Z, C, Y, D).
balance(black, A, X, node(red, B, Y, node(red, C, Z, D))) -> lifted(A, X, B, Y, C, Z, D).
balance(Colour, L, X, R) -> node(Colour, L, X, R).
lifted(A, X, B, Y, C, Z, D) -> node(red, node(black, A, X, B), Y, node(black, C, Z, D)).

valid(T) -> ordered(T) & level(T) & spaced(T).

ordered(leaf) -> true.
ordered(node(_, L, X, R)) -> below(L, X) & above(R, X) & ordered(L) & ordered(R).
below(leaf, _) -> true.
below(node(_, L, Y, R), X) -> less(Y, X) & below(L, X) & below(R, X).
above(leaf, _) -> true.
above(node(_, L, Y, R), X) -> less(X, Y) & above(L, X) & above(R, X).

% Every path has the same number of black nodes.
level(leaf) -> true.
level(node(_, L, _, R)) -> level(L) & level(R) & blacks(L) = blacks(R).
blacks(leaf) -> 0.
blacks(node(red, L, _, _)) -> blacks(L).
blacks(node(black, L, _, _)) -> s(blacks(L)).

% No red node has a red child.
spaced(leaf) -> true.
spaced(node(red, L, _, R)) -> is_black(L) & is_black(R) & spaced(L) & spaced(R).
spaced(node(black, L, _, R)) -> spaced(L) & spaced(R).
is_black(leaf) -> true.
is_black(node(black, _, _, _)) -> true.
is_black(node(red, _, _, _)) -> false.

%> solve "valid(T) & not(valid(insert(K, T)))" --limit 1
%  T = node(black, leaf, 0, node(red, leaf, s(s(_1)), leaf)), K = s(0)
%  stops: limit
%> eval "valid(insert(s(0), node(black, leaf, 0, node(red, leaf, s(s(0)), leaf))))"
%  false
