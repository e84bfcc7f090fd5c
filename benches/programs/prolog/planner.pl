% Meta-calls: a rule base run by clause/2 and call/1, with exceptions and expressions as data.

:- dynamic hanoi/5, ancestor/2, parent/2.

top :- result(_).

result([Moves, Pairs, Caught, Value]) :-
    prove(hanoi(9, left, right, middle, Moves)),
    findall(X - Y, ancestor(X, Y), All),
    length(All, Pairs),
    aggregate_all(count, (between(1, 1000, N), catch((checked(N), fail), odd(_), true)), Caught),
    chain(400, Expression),
    aggregate_all(sum(Part), (between(1, 50, _), Part is Expression), Value).

hanoi(0, _, _, _, 0).
hanoi(N, From, To, Via, Moves) :-
    N > 0, M is N - 1,
    hanoi(M, From, Via, To, Before), hanoi(M, Via, To, From, After),
    Moves is Before + After + 1.

parent(X, Y) :- ( var(X) -> between(1, 200, X) ; X =< 200 ), ( Y is 2 * X ; Y is 2 * X + 1 ).
ancestor(X, Y) :- parent(X, Y).
ancestor(X, Z) :- parent(X, Y), ancestor(Y, Z).

prove(true) :- !.
prove((First, Second)) :- !, prove(First), prove(Second).
prove(Goal) :- built_in(Goal), !, call(Goal).
prove(Goal) :- clause(Goal, Body), prove(Body).
built_in(_ > _).
built_in(_ is _).

checked(N) :- ( N mod 2 =:= 1 -> throw(odd(N)) ; true ).

chain(0, 1) :- !.
chain(N, Rest + N * 2) :- M is N - 1, chain(M, Rest).
