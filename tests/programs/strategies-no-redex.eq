% Narrowing fails at once where decomposition never stops.
f(a(X), b(X)) -> a(X).
a(d(X)) -> a(X).
b(d(X)) -> b(X).

%> solve "f(Y, Y) = Y" --strategy narrowing
%  exhausted
%> solve "f(Y, Y) = Y" --strategy goal-directed
%  exhausted
%> solve "f(Y, Y) = Y" --strategy decomposition --max-steps 600
%  never ends
