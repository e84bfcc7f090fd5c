% Steps whose conditions need a search take every solution.
:- include(library(lists)).

edge(a, b).
edge(a, c).
edge(c, d).
at(X) ~> at(Y) :- edge(X, Y).
%> search "at(a) ->* at(X)" --final
%  X = b
%  X = d
%  exhausted

drop(Xs) ~> drop(append(Front, Back)) :- append(Front, [_|Back]) = Xs.
%> search "drop([1, 2, 3, 4]) ->* drop(Xs)"
%  exhausted with 16

% The goal's conditions may search too, and may leave constraints.
%> search "at(c) ->* at(X), edge(Y, X)"
%  X = c, Y = a
%  X = d, Y = c
%  exhausted
%> search "at(d) ->* at(X), Y \= X"
%  X = d, Y = _1 where _1 \= d
%  exhausted

% A choice that only conditions call is solved there.
die ~> 1.
die ~> 2.
total(N) ~> total(N + D) :- D = die, N + D =< 3.
%> search "total(0) ->* total(N)"
%  exhausted with 4

% What can be part of a state is data to a condition, whatever it may step to.
early ~> late.
late ~> over.
%> search "early ->* S, S \= late"
%  S = early
%  S = over
%  exhausted

% That holds also of what only a Horn clause brings in.
offer(fresh).
fresh ~> stale.
shelf(empty) ~> shelf(X) :- offer(X).
%> search "shelf(empty) ->* shelf(X), X \= fresh"
%  X = empty
%  X = stale
%  exhausted

wild ~> got(_X).
%> search "wild ->* S"
%  error: must lead to a ground state
big ~> got(X) :- X > 3.
%> search "big ->* S" --final
%  error: big ~> got(X)
anything -> got(_X).
vague ~> anything.
%> search "vague ->* S"
%  error: must lead to a ground state
%> search "anything ->* S"
%  error: not ground

peek(P) ~> seen :- P ->* over.
%> search "peek(early) ->* seen"
%  error: a condition cannot take steps
