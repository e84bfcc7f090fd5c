% Where only a search can apply a rule, `eval` takes the first solution, and rules keep their order.
app([], Ys) -> Ys.
app([X|Xs], Ys) -> [X|app(Xs, Ys)].
last(Xs) -> X :- app(_, [X]) = Xs.
last(_) -> none.

coin ~> 0.
coin ~> 1.
insert(X, Ys) ~> [X|Ys].
insert(X, [Y|Ys]) ~> [Y|insert(X, Ys)].
perm([]) -> [].
perm([X|Xs]) -> insert(X, perm(Xs)).
sorted([]) -> true.
sorted([_]) -> true.
sorted([X, Y|Zs]) -> X =< Y & sorted([Y|Zs]).
sort(Xs) -> Ys :- Ys == perm(Xs), sorted(Ys).
shuffle(Xs) -> Ys :- Ys = perm(Xs).

path(X, Z) :- path(X, Y), edge(Y, Z).
path(X, Y) :- edge(X, Y).
edge(a, b). edge(b, c).
fresh -> pair(X, X).

%> eval "[last([1, 2]), last([]), last([U, V])]"
%  [2, none, V]
%> eval "coin + coin"
%  0
%> eval "sort([3, 1, 2])"
%  [1, 2, 3]
%> eval "shuffle([1, 2])"
%  [1, 2]
%> eval "[path(a, c), edge(c, a), edge(U, b)]"
%  [true, edge(c, a), edge(U, b)]
%> eval "[U, fresh]"
%  [U, pair(_1, _1)]
