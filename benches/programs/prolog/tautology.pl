% Term inspection: rewrites a formula with lemmas, walking it by functor/3 and arg/3, and then
% decides it by splitting on its tests.

top :- result(_).

result(Size-Verdict) :-
    formula(Formula),
    rewrite(Formula, Normal),
    size(Normal, 0, Size),
    ( valid(Normal, [], []) -> Verdict = valid ; Verdict = invalid ).

formula(implies(and(implies(A, B), and(implies(B, C), implies(C, D))), implies(A, D))) :-
    A = holds(sum(sum(a, b), sum(c, zero))),
    B = holds(product(product(a, b), sum(c, d))),
    C = holds(mirror(join(join(a, b), nil))),
    D = either(below(sum(a, b), sum(a, c)), among(a, join(b, mirror(c)))).

rewrite(Term, Term) :- atomic(Term), !.
rewrite(Term, Normal) :-
    functor(Term, Name, Arity),
    functor(Inner, Name, Arity),
    rewrite_arguments(Arity, Term, Inner),
    ( lemma(Inner, Next) -> rewrite(Next, Normal) ; Normal = Inner ).

rewrite_arguments(0, _, _) :- !.
rewrite_arguments(N, Term, Inner) :-
    arg(N, Term, Old),
    arg(N, Inner, New),
    rewrite(Old, New),
    M is N - 1,
    rewrite_arguments(M, Term, Inner).

lemma(and(P, Q), if(P, if(Q, yes, no), no)).
lemma(either(P, Q), if(P, yes, if(Q, yes, no))).
lemma(implies(P, Q), if(P, if(Q, yes, no), yes)).
lemma(if(if(A, B, C), D, E), if(A, if(B, D, E), if(C, D, E))).
lemma(sum(sum(X, Y), Z), sum(X, sum(Y, Z))).
lemma(sum(X, zero), number(X)).
lemma(product(X, sum(Y, Z)), sum(product(X, Y), product(X, Z))).
lemma(product(product(X, Y), Z), product(X, product(Y, Z))).
lemma(join(join(X, Y), Z), join(X, join(Y, Z))).
lemma(mirror(join(X, Y)), join(mirror(Y), mirror(X))).
lemma(below(sum(X, Y), sum(X, Z)), below(Y, Z)).
lemma(among(X, join(Y, Z)), either(among(X, Y), among(X, Z))).
lemma(among(X, mirror(Y)), among(X, Y)).

valid(Term, True, _) :- known(Term, yes, True), !.
valid(if(Test, Then, Else), True, False) :-
    (   known(Test, yes, True) -> valid(Then, True, False)
    ;   known(Test, no, False) -> valid(Else, True, False)
    ;   valid(Then, [Test|True], False),
        valid(Else, True, [Test|False])
    ).

known(Value, Value, _) :- !.
known(Term, _, Assumed) :- memberchk(Term, Assumed).

size(Term, Before, After) :-
    functor(Term, _, Arity),
    Next is Before + 1,
    size_of_arguments(Arity, Term, Next, After).

size_of_arguments(0, _, Size, Size) :- !.
size_of_arguments(N, Term, Before, After) :-
    arg(N, Term, Argument),
    size(Argument, Before, Middle),
    M is N - 1,
    size_of_arguments(M, Term, Middle, After).
