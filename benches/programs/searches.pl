% The searches of searching.py as a Prolog programmer would tune them, each for its one goal.
pull(X, [X|Xs], Xs).
pull(X, [Y|Ys], [Y|Zs]) :- pull(X, Ys, Zs).
upto(I, N, []) :- I > N, !.
upto(I, N, [I|Is]) :- J is I + 1, upto(J, N, Is).
join([], Ys, Ys).
join([X|Xs], Ys, [X|Zs]) :- join(Xs, Ys, Zs).

% Each test runs as soon as its number is chosen.
queens(N) :- upto(1, N, Rows), place(Rows, []).
place([], _).
place([R|Rs], Placed) :- pull(Q, [R|Rs], Rest), spares(Placed, Q, 1), place(Rest, [Q|Placed]).
spares([], _, _).
spares([P|Ps], Q, D) :- Q =\= P + D, Q =\= P - D, E is D + 1, spares(Ps, Q, E).

spread(N) :- upto(1, N, Ns), spread(Ns, -2).
spread([], _).
spread([F|Fs], Last) :- pull(X, [F|Fs], Rest), (X - Last) * (X - Last) > 4, spread(Rest, X).

% The list is split before its parts are parsed.
trees(N) :- spaced(N, Leaves), leaves(_, Leaves).
leaves(leaf(X), [X]).
leaves(fork(L, R), Xs) :- join(Ls, [between|Rs], Xs), leaves(L, Ls), leaves(R, Rs).
spaced(1, [1]) :- !.
spaced(N, [N, between|Xs]) :- M is N - 1, spaced(M, Xs).

% The last element is split off first.
unreverse(N) :- upto(1, N, Ys), rev(_, Ys).
rev([], []).
rev([X|Xs], Zs) :- join(Ys, [X], Zs), !, rev(Xs, Ys).
