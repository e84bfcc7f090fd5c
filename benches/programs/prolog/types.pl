% Type inference for lambda terms, with a unifier written in Prolog and copy_term/2 for `let`.

top :- result(_).

result(Count) :-
    findall(Type, (term(4, [], Term), type([], let(i, fun(z, use(z)), Term), Type)), Types),
    length(Types, Count).

% The terms with so many inner nodes, over the names in scope.
term(0, Names, use(Name)) :- member(Name, [i|Names]).
term(N, Names, fun(N, Body)) :- N > 0, M is N - 1, term(M, [N|Names], Body).
term(N, Names, apply(F, X)) :-
    N > 0, M is N - 1,
    between(0, M, Left), Right is M - Left,
    term(Left, Names, F), term(Right, Names, X).

type(Scope, use(Name), Type) :- memberchk(Name-Scheme, Scope), instance_of(Scheme, Type).
type(Scope, fun(Name, Body), (From -> To)) :- type([Name-mono(From)|Scope], Body, To).
type(Scope, apply(F, X), To) :-
    type(Scope, F, Function), type(Scope, X, From), unify(Function, (From -> To)).
type(Scope, let(Name, Value, Body), Type) :-
    type(Scope, Value, General), type([Name-poly(General)|Scope], Body, Type).

instance_of(mono(Type), Type).
instance_of(poly(General), Type) :- copy_term(General, Type).

unify(X, Y) :- var(X), var(Y), !, X = Y.
unify(X, Y) :- var(X), !, absent(X, Y), X = Y.
unify(X, Y) :- var(Y), !, absent(Y, X), Y = X.
unify(X, Y) :- functor(X, Name, Arity), functor(Y, Name, Arity), unify_arguments(Arity, X, Y).

unify_arguments(0, _, _) :- !.
unify_arguments(N, X, Y) :-
    arg(N, X, A), arg(N, Y, B), unify(A, B), M is N - 1, unify_arguments(M, X, Y).

absent(X, Term) :- var(Term), !, X \== Term.
absent(X, Term) :- functor(Term, _, Arity), absent_from_arguments(Arity, X, Term).

absent_from_arguments(0, _, _) :- !.
absent_from_arguments(N, X, Term) :-
    arg(N, Term, Argument), absent(X, Argument), M is N - 1, absent_from_arguments(M, X, Term).
