% Prolog workloads: determinate recursion, backtracking, and arithmetic with cuts.
join([], Ys, Ys).
join([X|Xs], Ys, [X|Zs]) :- join(Xs, Ys, Zs).
backwards([], []).
backwards([X|Xs], Zs) :- backwards(Xs, Ys), join(Ys, [X], Zs).
numbers(N, N, [N]) :- !.
numbers(I, N, [I|Is]) :- J is I + 1, numbers(J, N, Is).
reversal(N) :- numbers(1, N, Xs), backwards(Xs, [N|_]).

% Orders of 1..N in which neighbours differ by more than two.
take(X, [X|Xs], Xs).
take(X, [Y|Ys], [Y|Zs]) :- take(X, Ys, Zs).
spread([], _, []).
spread([F|Fs], Last, [X|Xs]) :- take(X, [F|Fs], Rest), abs(X - Last) > 2, spread(Rest, X, Xs).
spread(N, Xs) :- numbers(1, N, Ns), spread(Ns, -2, Xs).

ackermann(0, N, A) :- !, A is N + 1.
ackermann(M, 0, A) :- !, K is M - 1, ackermann(K, 1, A).
ackermann(M, N, A) :- K is M - 1, J is N - 1, ackermann(M, J, B), ackermann(K, B, A).

?- reversal(6000).
?- spread(11, _).
?- ackermann(3, 9, _).
