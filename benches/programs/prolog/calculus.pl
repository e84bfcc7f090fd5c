% Symbolic rewriting: differentiates an expression five times, simplifies it, and evaluates it.

top :- result(_).

result(Value) :-
    derivative(5, (x ^ 3 + 2 * x) * (x * x - 7) * (x + 1) ^ 2, Expression),
    value(Expression, 3, Value).

derivative(0, Expression, Expression) :- !.
derivative(N, Expression, Result) :-
    d(Expression, x, Raw),
    tidy(Raw, Tidy),
    M is N - 1,
    derivative(M, Tidy, Result).

d(U + V, X, DU + DV) :- !, d(U, X, DU), d(V, X, DV).
d(U - V, X, DU - DV) :- !, d(U, X, DU), d(V, X, DV).
d(U * V, X, DU * V + U * DV) :- !, d(U, X, DU), d(V, X, DV).
d(U ^ N, X, N * U ^ M * DU) :- !, integer(N), M is N - 1, d(U, X, DU).
d(X, X, 1) :- !.
d(_, _, 0).

tidy(Expression, Expression) :- atomic(Expression), !.
tidy(Expression, Result) :-
    Expression =.. [Operator, Left, Right],
    tidy(Left, A),
    tidy(Right, B),
    combine(Operator, A, B, Result).

combine(Operator, A, B, Result) :-
    integer(A), integer(B), !,
    Expression =.. [Operator, A, B],
    Result is Expression.
combine(+, 0, B, B) :- !.
combine(+, A, 0, A) :- !.
combine(+, A, B, 2 * A) :- A == B, !.
combine(-, A, 0, A) :- !.
combine(*, 0, _, 0) :- !.
combine(*, _, 0, 0) :- !.
combine(*, 1, B, B) :- !.
combine(*, A, 1, A) :- !.
combine(^, A, 1, A) :- !.
combine(^, _, 0, 1) :- !.
combine(Operator, A, B, Result) :- Result =.. [Operator, A, B].

value(x, X, X).
value(N, _, N) :- integer(N).
value(A + B, X, V) :- value(A, X, P), value(B, X, Q), V is P + Q.
value(A - B, X, V) :- value(A, X, P), value(B, X, Q), V is P - Q.
value(A * B, X, V) :- value(A, X, P), value(B, X, Q), V is P * Q.
value(A ^ N, X, V) :- value(A, X, P), V is P ^ N.
