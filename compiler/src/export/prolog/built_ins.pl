% Built-in functions. The last argument is the result; arithmetic waits for its arguments.

strait_equal(X, Y, Z) :- ?=(X, Y), !, ( X == Y -> Z = true ; Z = false ).
strait_equal(X, X, true).
strait_equal(X, Y, false) :- dif(X, Y).

strait_differ(X, Y, Z) :- strait_not(Same, Z), strait_equal(X, Y, Same).

strait_not(true, false).
strait_not(false, true).

strait_and(X, Y, Z) :- ( X == false ; Y == false ), !, Z = false.
strait_and(true, Y, Y).
strait_and(false, _, false).

strait_add(X, Y, Z) :-
    (   integer(X), integer(Y) -> Z is X + Y
    ;   integer(X), integer(Z) -> Y is Z - X
    ;   integer(Y), integer(Z) -> X is Z - Y
    ;   strait_wait([X, Y, Z], strait_add(X, Y, Z))
    ).

strait_subtract(X, Y, Z) :- strait_add(Z, Y, X).

strait_negate(X, Z) :- strait_add(X, Z, 0).

strait_multiply(X, Y, Z) :-
    (   integer(X), integer(Y) -> Z is X * Y
    ;   integer(X), integer(Z), X =\= 0 -> Z mod X =:= 0, Y is Z div X
    ;   integer(Y), integer(Z), Y =\= 0 -> Z mod Y =:= 0, X is Z div Y
    ;   strait_wait([X, Y, Z], strait_multiply(X, Y, Z))
    ).

strait_divide(X, Y, Z) :- strait_known(X, Y, ( Y =\= 0, Z is X div Y )).
strait_modulo(X, Y, Z) :- strait_known(X, Y, ( Y =\= 0, Z is X mod Y )).

strait_less(X, Y, Z) :- strait_known(X, Y, ( X < Y -> Z = true ; Z = false )).
strait_at_most(X, Y, Z) :- strait_known(X, Y, ( X =< Y -> Z = true ; Z = false )).
strait_greater(X, Y, Z) :- strait_less(Y, X, Z).
strait_at_least(X, Y, Z) :- strait_at_most(Y, X, Z).

strait_integer(X, Z) :- freeze(X, ( integer(X) -> Z = true ; Z = false )).

strait_known(X, Y, Goal) :-
    ( integer(X), integer(Y) -> call(Goal) ; strait_wait([X, Y], strait_known(X, Y, Goal)) ).

% Runs Goal again when one more of Operands is bound. It fails if one cannot be an integer.
strait_wait(Operands, Goal) :-
    forall(member(X, Operands), ( var(X) ; integer(X) )),
    term_variables(Operands, [First|Others]),
    foldl(strait_either, Others, nonvar(First), Condition),
    when(Condition, Goal).

strait_either(X, Condition, ( nonvar(X) ; Condition )).
