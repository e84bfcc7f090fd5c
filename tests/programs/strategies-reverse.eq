% Narrowing finds the answer and goes on forever; the goal-directed procedure stops.
rev([]) -> [].
rev([A|Xs]) -> tcons(rev(Xs), A).
tcons([], A) -> [A].
tcons([B|Xs], A) -> [B|tcons(Xs, A)].

%> solve "rev(Y) = [1]" --strategy goal-directed
%  Y = [1]
%  exhausted
%> solve "rev(Y) = [1]" --strategy narrowing --max-steps 600
%  Y = [1]
%  never ends
%> solve "rev(Y) = [1]" --strategy innermost
%  Y = [1]
%  never ends
%> solve "rev(Y) = [1, 2, 3]" --strategy goal-directed
%  Y = [3, 2, 1]
%  exhausted
