% All solutions, and the database.

findall(X, G, Xs) :- '$open_bag', \+ ( call(G), '$add_to_bag'(X), fail ), '$close_bag'(Xs).
findall(X, G, Xs, Tail) :- findall(X, G, Ys), append(Ys, Tail, Xs).

bagof(X, G, Xs) :-
    '$quantified'(G, Goal, X, Bound),
    term_variables(Bound, Vs),
    term_variables(Vs - Goal, All),
    append(Vs, Free, All),
    (   Free == [] -> findall(X, Goal, Ys), Ys \== [], Xs = Ys
    ;   findall(Free - X, Goal, Pairs),
        '$share_variables'(Pairs, _),
        keysort(Pairs, Sorted),
        '$groups'(Sorted, Free, Xs)
    ).
setof(X, G, Xs) :- bagof(X, G, Ys), sort(Ys, Xs).
'$quantified'(G, Goal, Vs, Bound) :-
    (   nonvar(G), G = V ^ Inner -> '$quantified'(Inner, Goal, V - Vs, Bound)
    ;   Goal = G, Bound = Vs
    ).
% Makes witnesses that are variants of each other identical.
'$share_variables'([], _).
'$share_variables'([Witness - _|Pairs], Shared) :-
    ( ground(Witness) -> true ; term_variables(Witness, Vs), append(Vs, _, Shared) ),
    '$share_variables'(Pairs, Shared).
'$groups'([Key - X|Pairs], Witness, Xs) :-
    '$same_key'(Pairs, Key, Ys, Rest),
    (   Rest == [] -> Witness = Key, Xs = [X|Ys]
    ;   ( Witness = Key, Xs = [X|Ys] ; '$groups'(Rest, Witness, Xs) )
    ).
'$same_key'([], _, [], []).
'$same_key'([Pair|Pairs], Key, Xs, Rest) :-
    Pair = Other - X,
    ( Other == Key -> Xs = [X|Ys], '$same_key'(Pairs, Key, Ys, Rest) ; Xs = [], Rest = [Pair|Pairs] ).

aggregate_all(Spec, _, _) :- var(Spec), !, '$type_error'(callable, Spec).
aggregate_all(count, G, N) :- !, findall(x, G, Xs), length(Xs, N).
aggregate_all(sum(X), G, Sum) :- !, findall(X, G, Xs), sum_list(Xs, Sum).
aggregate_all(bag(X), G, Xs) :- !, findall(X, G, Xs).
aggregate_all(set(X), G, Set) :- !, findall(X, G, Xs), sort(Xs, Set).
aggregate_all(max(X), G, Max) :- !, aggregate_all(max(X, x), G, max(Max, _)).
aggregate_all(min(X), G, Min) :- !, aggregate_all(min(X, x), G, min(Min, _)).
aggregate_all(max(X, W), G, max(Max, Witness)) :- !, '$best'(@>=, X - W, G, Max - Witness).
aggregate_all(min(X, W), G, min(Min, Witness)) :- !, '$best'(@=<, X - W, G, Min - Witness).
aggregate_all(_, _, _) :-
    '$unsupported'('`aggregate_all/3` takes only count, sum, bag, set, max and min').
% Values are compared as numbers if they are expressions, and otherwise as terms.
'$best'(Order, Pair, G, Best) :-
    findall(Pair, G, Pairs),
    ( catch('$evaluated'(Pairs, Values), error(_, _), fail) -> true ; Values = Pairs ),
    sort(1, Order, Values, [First|_]),
    Best = First.
'$evaluated'([], []).
'$evaluated'([X - W|Pairs], [V - W|Values]) :- V is X, '$evaluated'(Pairs, Values).

clause(Head, Body) :- '$clause'(Head, Body).
retract(Clause) :- '$retract'(Clause).
abolish(Indicator) :- '$head'(Indicator, Head), retractall(Head).
dynamic(Spec) :-
    (   var(Spec) -> '$type_error'(callable, Spec)
    ;   Spec == [] -> true
    ;   ( Spec = [A|B] ; Spec = (A, B) ) -> dynamic(A), dynamic(B)
    ;   '$head'(Spec, Head), '$dynamic'(Head)
    ).
'$head'(Indicator, Head) :-
    (   Indicator = Name / Arity -> functor(Head, Name, Arity)
    ;   '$type_error'(predicate_indicator, Indicator)
    ).
current_predicate(Indicator) :-
    ( Indicator = Name / Arity -> true ; '$type_error'(predicate_indicator, Indicator) ),
    (   atom(Name), integer(Arity)
    ->  functor(Head, Name, Arity), '$predicate_kind'(Head, Kind), memberchk(Kind, [static, dynamic])
    ;   '$predicates'(All), member(Indicator, All)
    ).

nb_setval(Key, Value) :-
    ( atom(Key) -> true ; '$type_error'(atom, Key) ),
    retractall('$global'(Key, _)),
    assertz('$global'(Key, Value)).
nb_getval(Key, Value) :-
    (   \+ atom(Key) -> '$type_error'(atom, Key)
    ;   clause('$global'(Key, Known), true) -> Value = Known
    ;   throw(error(existence_error(variable, Key), _))
    ).
flag(Key, Old, New) :-
    ( atomic(Key) -> true ; '$type_error'(atomic, Key) ),
    ( clause('$flag'(Key, Known), true) -> Old = Known ; Old = 0 ),
    ( atom(New) -> Value = New ; Value is New ),
    retractall('$flag'(Key, _)),
    assertz('$flag'(Key, Value)).
gensym(Base, Atom) :- atom_concat('$gensym ', Base, Key), flag(Key, N, N + 1), M is N + 1, atom_concat(Base, M, Atom).
