% The interpreter of equality. eq1(S, T) holds when T is a normal form of S.

% Reflexivity.
eq1(X, Z) :- ( var(X) ; integer(X) ), !, Z = X.
% Only the branch taken is evaluated.
eq1(if(Test, Yes, No), Z) :-
    defined(if, 3, conditional), !,
    eq1(Test, Truth),
    (   ( Truth = true, Branch = Yes ; Truth = false, Branch = No )
    *-> eq1(Branch, Z)
    ;   Z = if(Truth, Yes, No)
    ).
% A constructor stays, so a known result guides the search in its arguments.
eq1(X, Z) :- \+ call_of(X, _), !, eq2(X, Z).
% Transitivity: the arguments first, and then an equation if one applies.
eq1(X, Z) :-
    eq2(X, Y),
    (   equation(Y, Right)
    *-> eq1(Right, Z)
    ;   \+ call_of(Y, choice), Z = Y
    ).

% Substitutivity.
eq2(X, Y) :- X =.. [F|Xs], same_length(Xs, Ys), Y =.. [F|Ys], maplist(eq1, Xs, Ys).

call_of(X, Kind) :- functor(X, F, N), defined(F, N, Kind).

% The term holds no call.
constructed(X) :- \+ ( sub_term(Part, X), callable(Part), call_of(Part, _) ).

% Narrowing may bind a variable to a call in a left side, which an answer shows evaluated.
shown(X, Y) :- ( ground(X), eq1(X, Value) -> Y = Value ; Y = X ).
