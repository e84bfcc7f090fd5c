% Finite searches of three shapes, for threads.py.
:- include(library(lists)).
:- include(library(integers)).

down(N) -> if N = 0 then [] else [N|down(N - 1)].

safe([]) -> true.
safe([Queen|Others]) -> spares(Queen, 1, Others) & safe(Others).

spares(_, _, []) -> true.
spares(Queen, Distance, [Other|Others]) ->
    Queen \= Other + Distance & Queen \= Other - Distance & spares(Queen, Distance + 1, Others).

% Each test is one long call on closed terms, behind a long chain of choices.
perfect(N) -> divisors(N, N / 2, 0) = N.

divisors(_, 0, Sum) -> Sum.
divisors(N, D, Sum) -> divisors(N, D - 1, if N mod D = 0 then Sum + D else Sum) :- D > 0.
