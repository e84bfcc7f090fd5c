% A test waits for the call that gives its argument, and does not guess at it.
at_most(0, _) -> true.
at_most(s(_), 0) -> false.
at_most(s(M), s(N)) -> at_most(M, N).
larger(M, N) -> if at_most(M, N) then N else M.
largest([]) -> 0.
largest([N|Ns]) -> larger(N, largest(Ns)).

%> solve "at_most(A, s(s(0))), at_most(B, s(0)), not(at_most(larger(A, B), largest([B, A])))"
%  exhausted

% Here a guess ends the search, where demand would list every reversed list.
app([], Ys) -> Ys.
app([X|Xs], Ys) -> [X|app(Xs, Ys)].
rev([]) -> [].
rev([X|Xs]) -> app(rev(Xs), [X]).
is_empty([]) -> true.
is_empty([_|_]) -> false.

%> solve "is_empty(rev(Xs))"
%  Xs = []
%  exhausted

% With no variable to report, one proof is enough.
%> solve "not(is_empty(rev(_)))"
%  true
%  exhausted
