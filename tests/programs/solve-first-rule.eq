% The first rule wins backwards too. A later rule carries the complement of those before it.
shape(leaf(_)) -> tip.
shape(_) -> inner.

%> solve "shape(X) = inner"
%  X = _1 where _1 \= leaf(_)
%  exhausted
%> solve "shape(X) = tip"
%  X = leaf(_1)
%  exhausted
%> solve "shape(X) = inner, X = leaf(a)"
%  exhausted

% A default rule hides no solution of an earlier one.
slope(square(E)) -> double(E).
slope(_) -> unknown.

%> solve "slope(E) = double(t)"
%  E = square(t)
%  exhausted

% A test's complement is "is not true", which a stuck test meets too.
sign(N) -> positive :- N > 0.
sign(_) -> other.

%> solve "sign(X) = other, X = none"
%  X = none
%  exhausted
%> solve "sign(X) = other, X = 1"
%  exhausted

% Conditions that need a search are negated once the call is ground, in either order of conjuncts.
parent(ann, bo).
role(P) -> elder :- parent(P, _).
role(_) -> junior.
person(ann).
person(bo).

%> solve "role(P) = junior, person(P)"
%  P = bo
%  exhausted
%> solve "person(P), role(P) = junior"
%  P = bo
%  exhausted

% A call that only a search can evaluate is solved before it is compared.
third(N) -> M :- 3 * M = N.

%> solve "B = (third(9) = 3)"
%  B = true
%  exhausted
%> solve "parent(P, bo) \= true, person(P)"
%  P = bo
%  exhausted
