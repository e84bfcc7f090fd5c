% Control, exceptions and the loading of a program.

% The machine runs the bodies of asserted clauses and of call/1 through these. L is the level that
% a cut returns to.
'$true'.
'$fail' :- fail.
'$run'(G, L) :- '$body'(G, L).
'$and'(A, B, L) :- '$body'(A, L), '$body'(B, L).
'$or'(A, B, L) :- ( '$body'(A, L) ; '$body'(B, L) ).
'$if'(C, A, B, L) :- ( call(C) -> '$body'(A, L) ; '$body'(B, L) ).
'$soft_if'(C, A, B, L) :- ( call(C) *-> '$body'(A, L) ; '$body'(B, L) ).

once(G) :- call(G), !.
ignore(G) :- ( call(G) -> true ; true ).
not(G) :- \+ G.
tnot(G) :- \+ G.
forall(C, A) :- \+ ( C, \+ A ).
repeat :- ( true ; repeat ).
apply(G, Xs) :- Call =.. [call, G|Xs], call(Call).
'^'(_, G) :- call(G).
halt :- halt(0).

'$'(G) :- ( call(G) -> true ; throw(error(determinism_error(G, det, fail, guard), _)) ).
'$no_rule'(G) :- throw(error(existence_error(matching_rule, G), _)).

catch(G, Catcher, Recovery) :-
    (   '$enter_catch'(Exited), call(G), '$leave_catch'(Exited)
    ;   '$caught'(Ball), ( Ball = Catcher -> call(Recovery) ; throw(Ball) )
    ).

% A lambda is copied before each call, but for the variables before its slash.
'>>'(Ps, G) :- '$lambda'(Ps, G, []).
'>>'(Ps, G, A) :- '$lambda'(Ps, G, [A]).
'>>'(Ps, G, A, B) :- '$lambda'(Ps, G, [A, B]).
'>>'(Ps, G, A, B, C) :- '$lambda'(Ps, G, [A, B, C]).
'>>'(Ps, G, A, B, C, D) :- '$lambda'(Ps, G, [A, B, C, D]).
'$lambda'(Ps, G, Xs) :-
    copy_term(Ps - G, Qs - Copy),
    ( nonvar(Ps), Ps = Free / _ -> Qs = Free / Parameters ; Parameters = Qs ),
    '$pass'(Parameters, Xs, Rest),
    apply(Copy, Rest).
'$pass'([], Xs, Xs).
'$pass'([P|Ps], [P|Xs], Rest) :- '$pass'(Ps, Xs, Rest).

% The compiler lists a program's declarations, stored clauses and directives under '$initial'/1.
'$load' :- '$loading'(true), ( '$initial'(Step), '$obey'(Step), fail ; '$loading'(false) ).
'$obey'(dynamic(Head)) :- '$declare'(Head).
'$obey'(clause(Head, Body)) :- '$load_clause'(Head, Body).
'$obey'(directive(G, Place)) :-
    (   catch(G, Ball, '$warn'(Place, 'raised ~q', [Ball])) -> true
    ;   '$warn'(Place, 'failed: ~q', [G])
    ).
'$warn'(Place, Template, Terms) :-
    '$format'(user_error, '~Nwarning: the directive at ~w ', [Place]),
    '$format'(user_error, Template, Terms),
    '$format'(user_error, '~n', []).

'$type_error'(Type, X) :-
    ( var(X) -> throw(error(instantiation_error, _)) ; throw(error(type_error(Type, X), _)) ).
'$domain_error'(Domain, X) :- throw(error(domain_error(Domain, X), _)).
'$integer'(X) :- ( integer(X) -> true ; '$type_error'(integer, X) ).
'$natural'(X) :- '$integer'(X), ( X >= 0 -> true ; '$domain_error'(not_less_than_zero, X) ).
'$natural_or_variable'(X) :- ( var(X) -> true ; '$natural'(X) ).

phrase(G, Xs) :- phrase(G, Xs, []).
phrase(G, Xs, Ys) :-
    ( var(G) -> '$type_error'(callable, G) ; true ),
    '$phrase_input'(Xs), '$phrase_input'(Ys),
    '$grammar'(G, Xs, Ys, Body),
    call(Body).
'$phrase_input'(Xs) :- ( Xs \= [_|_], Xs \== [] -> '$type_error'(list, Xs) ; true ).
'$grammar'(G, S, T, phrase(G, S, T)) :- var(G), !.
'$grammar'((A, B), S, T, (P, Q)) :- !, '$grammar'(A, S, M, P), '$grammar'(B, M, T, Q).
'$grammar'((A ; B), S, T, (P ; Q)) :- !, '$grammar'(A, S, T, P), '$grammar'(B, S, T, Q).
'$grammar'((A | B), S, T, P) :- !, '$grammar'((A ; B), S, T, P).
'$grammar'((A -> B), S, T, (P -> Q)) :- !, '$grammar'(A, S, M, P), '$grammar'(B, M, T, Q).
'$grammar'((A *-> B), S, T, (P *-> Q)) :- !, '$grammar'(A, S, M, P), '$grammar'(B, M, T, Q).
'$grammar'(\+ A, S, T, (\+ P, S = T)) :- !, '$grammar'(A, S, _, P).
'$grammar'({G}, S, T, (G, S = T)) :- !.
'$grammar'(!, S, T, (!, S = T)) :- !.
'$grammar'([], S, T, S = T) :- !.
'$grammar'([X|Xs], S, T, S = [X|Ys]) :- !,
    ( is_list(Xs) -> append(Xs, T, Ys) ; '$type_error'(list, [X|Xs]) ).
'$grammar'(G, S, T, call(G, S, T)).
