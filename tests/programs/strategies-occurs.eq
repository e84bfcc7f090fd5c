% The case that decomposition needs its expand step for.
g(f(a)) -> a.

%> solve "X = f(g(X))" --strategy narrowing --max-steps 600
%  X = f(a)
%  no others
%> solve "X = f(g(X))" --strategy basic --max-steps 600
%  X = f(a)
%  no others
%> solve "X = f(g(X))" --strategy decomposition --max-steps 600
%  X = f(a)
%  no others
%> solve "X = f(g(X))" --strategy goal-directed --max-steps 600
%  X = f(a)
%  no others
