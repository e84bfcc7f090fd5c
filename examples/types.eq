% A type checker for the simply typed lambda calculus. With the annotations left unknown it infers
% them; with the term left unknown it writes a program of a given type.
type(Context, var(Name)) -> lookup(Name, Context).
type(Context, lambda(Name, A, Body)) -> arrow(A, type([has(Name, A)|Context], Body)).
type(Context, apply(F, X)) -> result(type(Context, F), type(Context, X)).

result(arrow(A, B), A) -> B.
lookup(Name, [has(Name, A)|_]) -> A.
lookup(Name, [has(Other, _)|Context]) -> lookup(Name, Context) :- Name \= Other.

%> eval "type([], lambda(x, int, var(x)))"
%  arrow(int, int)
%> solve "type([], lambda(f, _, lambda(x, _, apply(var(f), apply(var(f), var(x)))))) == T"
%  T = arrow(arrow(_1, _1), arrow(_1, _1))
%  exhausted

% Self-application has no type: the occurs check proves it.
%> solve "type([], lambda(x, _, apply(var(x), var(x)))) == T"
%  exhausted

%> solve "type([has(f, arrow(a, b)), has(x, a)], Program) = b"
%  Program = apply(var(f), var(x))
%  and more
