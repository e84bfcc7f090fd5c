% The loop check ends these searches, and loses no answer.
married(X, Y) :- married(Y, X).
married(ann, bo).

0 + X -> X.
s(X) + Y -> s(X + Y).
0 * _ -> 0.
s(X) * Y -> X * Y + Y.

% A renaming of the goal comes up before its first answer does, and has answers too.
nat(s(X)) :- nat(X).
nat(0).

linked(X, Y) :- edge(X, Y).
linked(X, Z) :- edge(X, Y), linked(Y, Z).
edge(a, b). edge(b, a). edge(b, c). edge(c, a). edge(d, a).
% With these terms neither is tabled.
edge(far(_), nowhere). married(ex(_), nobody).

% Here the renaming's answers come only by way of the goal above it.
outer(X) :- inner(X).
outer(0).
inner(s(X)) :- inner(X).
inner(X) :- outer(X).

%> solve "married(bo, X)"
%  X = ann
%  exhausted
%> solve "married(bo, cy)"
%  exhausted
%> solve "X * 0 = s(0)"
%  exhausted
%> solve "X * 0 = s(0)" --search dfs
%  exhausted
%> solve "X * 0 = s(0)" --search bfs
%  exhausted
%> solve "married(bo, X)" --search smallest
%  X = ann
%  exhausted
%> solve "linked(a, X)"
%  X = a
%  X = b
%  X = c
%  exhausted
%> solve "linked(a, d)"
%  exhausted
%> solve "nat(X)"
%  X = 0
%  X = s(0)
%  X = s(s(s(0)))
%  and more
%> solve "outer(X)"
%  X = 0
%  X = s(s(0))
%  and more
%> solve "outer(X)" --search bfs
%  X = s(s(0))
%  and more
