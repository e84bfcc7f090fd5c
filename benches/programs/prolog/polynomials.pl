% Symbolic arithmetic: raises 1 + x + y + z to a power, as nested sparse polynomials.

top :- result(_).

result(Sum) :-
    add(poly(x, [0-1, 1-1]), poly(y, [1-1]), Partial),
    add(Partial, poly(z, [1-1]), Base),
    power(9, Base, Power),
    coefficients(Power, 0, Sum).

outer(x, y).
outer(x, z).
outer(y, z).

add(poly(V, As), poly(V, Bs), poly(V, Cs)) :- !, add_terms(As, Bs, Cs).
add(poly(V, As), poly(W, Bs), poly(V, Cs)) :- outer(V, W), !, add_constant(As, poly(W, Bs), Cs).
add(A, poly(V, Bs), poly(V, Cs)) :- !, add_constant(Bs, A, Cs).
add(poly(V, As), B, poly(V, Cs)) :- !, add_constant(As, B, Cs).
add(A, B, C) :- C is A + B.

add_terms([], Bs, Bs) :- !.
add_terms(As, [], As) :- !.
add_terms([E-A|As], [E-B|Bs], [E-C|Cs]) :- !, add(A, B, C), add_terms(As, Bs, Cs).
add_terms([E-A|As], [F-B|Bs], [E-A|Cs]) :- E < F, !, add_terms(As, [F-B|Bs], Cs).
add_terms(As, [B|Bs], [B|Cs]) :- add_terms(As, Bs, Cs).

add_constant([0-A|As], B, [0-C|As]) :- !, add(A, B, C).
add_constant(As, B, [0-B|As]).

multiply(poly(V, As), poly(V, Bs), poly(V, Cs)) :- !, multiply_terms(As, Bs, Cs).
multiply(poly(V, As), poly(W, Bs), poly(V, Cs)) :- outer(V, W), !, scale(As, 0-poly(W, Bs), Cs).
multiply(A, poly(V, Bs), poly(V, Cs)) :- !, scale(Bs, 0-A, Cs).
multiply(poly(V, As), B, poly(V, Cs)) :- !, scale(As, 0-B, Cs).
multiply(A, B, C) :- C is A * B.

multiply_terms([], _, []).
multiply_terms([A|As], Bs, Cs) :-
    scale(Bs, A, First), multiply_terms(As, Bs, Rest), add_terms(First, Rest, Cs).

scale([], _, []).
scale([E-A|As], F-B, [G-C|Cs]) :- G is E + F, multiply(A, B, C), scale(As, F-B, Cs).

power(0, _, 1) :- !.
power(N, Base, Power) :- N mod 2 =:= 0, !, M is N >> 1, power(M, Base, P), multiply(P, P, Power).
power(N, Base, Power) :- M is N - 1, power(M, Base, P), multiply(Base, P, Power).

coefficients(poly(_, Terms), Before, After) :- !, sum_terms(Terms, Before, After).
coefficients(N, Before, After) :- After is Before + N.

sum_terms([], Sum, Sum).
sum_terms([_-A|As], Before, After) :- coefficients(A, Before, Middle), sum_terms(As, Middle, After).
