% Each strategy is the paper's own, so it shows the paper's weakness too.
a(f(X)) -> a(X).
b(f(X)) -> b(X).

%> solve "a(Y) = b(Y)" --strategy narrowing --max-steps 600
%  never ends
%> solve "a(Y) = b(Y)" --strategy normalizing --max-steps 600
%  never ends
%> solve "a(Y) = b(Y)" --strategy normalizing --subsume
%  exhausted
%> solve "a(Y) = b(Y)" --strategy goal-directed
%  exhausted
