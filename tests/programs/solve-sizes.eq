% A call cannot give a result that is smaller than its arguments make it.
:- include(library(lists)).
onto([], A) -> A.
onto([X|Xs], A) -> onto(Xs, [X|A]).
backwards(L) -> onto(L, []).
plus(z, A) -> A.
plus(s(N), A) -> plus(N, s(A)).
times(z, _, A) -> A.
times(s(N), M, A) -> times(N, M, plus(M, A)).
count([], N) -> N.
count([_|Xs], N) -> count(Xs, s(N)).
flatten(leaf, A) -> A.
flatten(node(L, X, R), A) -> flatten(L, [X|flatten(R, A)]).
inorder(leaf) -> [].
inorder(node(L, X, R)) -> append(inorder(L), [X|inorder(R)]).
applied(F, []) -> F.
applied(F, [X|Xs]) -> applied(call(F, X), Xs).
show(x) -> [x].
show(call(F, A)) -> append(show(F), [lp|append(show(A), [rp])]).
postfix(n(N), A) -> [N|A].
postfix(sum(L, R), A) -> postfix(L, postfix(R, [add|A])).
leaves(tip(X)) -> [X].
leaves(fork(L, R)) -> append(leaves(L), leaves(R)).
repeated(N, A) -> if N = z then A else again(N, [x|A]).
again(s(N), A) -> repeated(N, A).
named([], A) -> A.
named([X|Xs], A) -> R :- B = [X|A], R = named(Xs, B).
padded(A) ~> A.
padded(A) ~> padded([blank|A]).
first([X|_]) -> X.
:- lazy(from/1).
from(N) -> [N|from(N + 1)].
take(z, _) -> [].
take(s(N), [X|Xs]) -> [X|take(N, Xs)].
:- ac(bag/2).
gathered([], B) -> B.
gathered([X|Xs], B) -> gathered(Xs, bag(X, B)).

%> solve "onto(L, []) = [1, 2]"
%  L = [2, 1]
%  exhausted
%> solve "onto(L, []) = [1, 2]" --search dfs
%  L = [2, 1]
%  exhausted
%> solve "onto(L, []) = [1, 2]" --search bfs
%  L = [2, 1]
%  exhausted
%> solve "backwards(L) = [X, b, Y]"
%  L = [_1, b, _2], X = _2, Y = _1
%  exhausted
%> solve "backwards(backwards(L)) = [1, 2, 3]"
%  L = [1, 2, 3]
%  exhausted
%> solve "append(backwards(L), [3]) = [1, 2, 3]"
%  L = [2, 1]
%  exhausted
%> solve "plus(N, M) = s(s(z))"
%  N = z, M = s(s(z))
%  N = s(z), M = s(z)
%  N = s(s(z)), M = z
%  exhausted
%> solve "times(N, s(s(z)), z) = s(s(s(s(z))))"
%  N = s(s(z))
%  exhausted
%> solve "times(N, s(s(z)), z) = s(s(s(z)))"
%  exhausted
%> solve "count(L, z) = s(s(z))"
%  L = [_1, _2]
%  exhausted
%> solve "flatten(T, []) = [1, 2]"
%  T = node(leaf, 1, node(leaf, 2, leaf))
%  T = node(node(leaf, 1, leaf), 2, leaf)
%  exhausted
%> solve "inorder(T) = [X]"
%  T = node(leaf, _1, leaf), X = _1
%  exhausted
%> solve "applied(f, L) = call(call(f, 1), 2)"
%  L = [1, 2]
%  exhausted
%> solve "show(T) = [x, lp, x, rp, lp, x, rp]"
%  T = call(call(x, x), x)
%  exhausted
%> solve "show(T) = [x, lp, x, rp, rp]"
%  exhausted
%> solve "postfix(E, []) = [1, 2, add, 3, add]"
%  E = sum(sum(n(1), n(2)), n(3))
%  exhausted
%> solve "leaves(T) = [1, 2, 3]"
%  T = fork(tip(1), fork(tip(2), tip(3)))
%  T = fork(fork(tip(1), tip(2)), tip(3))
%  exhausted
%> solve "repeated(N, []) = [x, x]"
%  N = s(s(z))
%  exhausted
%> solve "named(L, []) = [1, 2]"
%  L = [2, 1]
%  exhausted
%> solve "padded([a]) = [blank, X]"
%  X = a
%  exhausted

% A stuck call, an endless list and a sum may each be larger than they look.
%> solve "onto(L, [b]) = onto(stop, [b]), member(L, [[], stop])"
%  L = stop
%  exhausted
%> solve "onto(L, []) = [first([])]"
%  L = [first([])]
%  exhausted
%> solve "take(N, from(1)) = [1, 2]"
%  N = s(s(z))
%  exhausted
%> solve "gathered([X, Y], c) = bag(a, bag(b, c))"
%  X = a, Y = b
%  X = b, Y = a
%  exhausted
