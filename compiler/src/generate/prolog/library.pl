% The predicates that every Prolog program has. A program's own definition replaces a library one.
% A clause like `X = Y :- X = Y` lets call/N reach what is compiled inline.
true.
! .
(A, B) :- '$level'(L), '$call'((A, B), L).
(A ; B) :- '$level'(L), '$call'((A ; B), L).
(A -> B) :- '$level'(L), '$call'((A -> B), L).
\+ G :- \+ G.
'$call'(G, _) :- var(G), !, call(G).
'$call'(!, L) :- !, '$cut'(L).
'$call'((A, B), L) :- !, '$call'(A, L), '$call'(B, L).
'$call'((I ; E), L) :- nonvar(I), I = (C -> T), !, (call(C) -> '$call'(T, L) ; '$call'(E, L)).
'$call'((A ; B), L) :- !, ('$call'(A, L) ; '$call'(B, L)).
'$call'((C -> T), L) :- !, (call(C) -> '$call'(T, L)).
'$call'(G, _) :- call(G).
fail :- fail.
false :- fail.
call(G) :- call(G).
call(G, A) :- call(G, A).
call(G, A, B) :- call(G, A, B).
call(G, A, B, C) :- call(G, A, B, C).
X = Y :- X = Y.
X \= Y :- X \= Y.
X == Y :- X == Y.
X \== Y :- X \== Y.
X is Y :- X is Y.
X < Y :- X < Y.
X > Y :- X > Y.
X =< Y :- X =< Y.
X >= Y :- X >= Y.
X =:= Y :- X =:= Y.
X =\= Y :- X =\= Y.
X =.. Y :- X =.. Y.
var(X) :- var(X).
nonvar(X) :- nonvar(X).
atom(X) :- atom(X).
number(X) :- number(X).
integer(X) :- integer(X).
atomic(X) :- atomic(X).
compound(X) :- compound(X).
callable(X) :- callable(X).
is_list(X) :- is_list(X).
ground(X) :- ground(X).
functor(T, N, A) :- functor(T, N, A).
copy_term(X, Y) :- copy_term(X, Y).
abolish_all_tables :- abolish_all_tables.
tnot(G) :- \+ G.
float(_) :- fail.
arg(N, T, A) :- (var(N) -> functor(T, _, Last), '$between'(1, Last, N) ; true), '$arg'(N, T, A).
findall(X, G, Xs) :- '$open_bag', (call(G), '$add_to_bag'(X), fail ; '$close_bag'(Xs)).
unify_with_occurs_check(X, X).
once(G) :- call(G), !.
ignore(G) :- (call(G) -> true ; true).
not(G) :- \+ G.
forall(C, A) :- \+ (C, \+ A).
repeat :- (true ; repeat).
between(Low, High, X) :- (integer(X) -> X >= Low, (High == inf -> true ; X =< High) ; '$between'(Low, High, X)).
'$between'(Low, High, X) :- (High == inf -> true ; Low =< High), (X = Low ; Next is Low + 1, '$between'(Next, High, X)).
length(Xs, N) :- (integer(N) -> N >= 0, '$list'(N, Xs) ; '$length'(Xs, 0, N)).
'$list'(N, Xs) :- (N =:= 0 -> Xs = [] ; Xs = [_|Ys], M is N - 1, '$list'(M, Ys)).
'$length'([], N, N).
'$length'([_|Xs], M, N) :- K is M + 1, '$length'(Xs, K, N).
append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).
member(X, [X|_]).
member(X, [_|Xs]) :- member(X, Xs).
memberchk(X, [Y|Ys]) :- (X = Y -> true ; memberchk(X, Ys)).
select(X, [X|Xs], Xs).
select(X, [Y|Ys], [Y|Zs]) :- select(X, Ys, Zs).
reverse(Xs, Ys) :- '$reverse'(Xs, [], Ys).
'$reverse'([], Ys, Ys).
'$reverse'([X|Xs], Done, Ys) :- '$reverse'(Xs, [X|Done], Ys).
maplist(_, []).
maplist(G, [X|Xs]) :- call(G, X), maplist(G, Xs).
maplist(_, [], []).
maplist(G, [X|Xs], [Y|Ys]) :- call(G, X, Y), maplist(G, Xs, Ys).
