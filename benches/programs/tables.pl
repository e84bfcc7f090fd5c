% Tabled workloads: a left-recursive closure, and an ambiguous grammar.
:- table reaches/2.
reaches(X, Y) :- link(X, Y).
reaches(X, Z) :- reaches(X, Y), link(Y, Z).
link(X, Y) :- between(0, 499, X), ( Y is (X + 1) mod 500 ; Y is 3 * X mod 500 ).

:- table phrase_of/3.
phrase_of(N, I, J) :- I < N, J is I + 1.
phrase_of(N, I, K) :- phrase_of(N, I, J), phrase_of(N, J, K).
