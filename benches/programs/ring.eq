% Propositional formulas, normalised to polynomials of the Boolean ring.
:- ac(xor/2).
:- ac(and/2).
xor(X, ff) -> X.
xor(X, X) -> ff.
and(X, tt) -> X.
and(X, ff) -> ff.
and(X, X) -> X.
and(X, xor(Y, Z)) -> xor(and(X, Y), and(X, Z)).

neg(X) -> xor(X, tt).
or(X, Y) -> xor(and(X, Y), xor(X, Y)).
implies(X, Y) -> neg(xor(X, and(X, Y))).

% A disjunction of N atoms has 2^N - 1 monomials.
any(N) -> if N = 1 then p(1) else or(p(N), any(N - 1)).
none(N) -> if N = 1 then neg(p(1)) else and(neg(p(N)), none(N - 1)).
chain(N) -> if N = 1 then tt else and(implies(p(N - 1), p(N)), chain(N - 1)).
parity(N) -> if N = 1 then p(1) else xor(p(N), parity(N - 1)).

% Each of these is tt.
morgan(N) -> xor(any(N), none(N)).
syllogism(N) -> implies(chain(N), implies(p(1), p(N))).
square(N) -> neg(and(parity(N), neg(parity(N)))).
