% Every strategy and every search order agree where all of them are complete.
app([], Ys) -> Ys.
app([X|Xs], Ys) -> [X|app(Xs, Ys)].

%> solve "app(X, Y) = [1, 2]" --strategy goal-directed
%  X = [], Y = [1, 2]
%  X = [1], Y = [2]
%  X = [1, 2], Y = []
%  exhausted
%> solve "app(X, Y) = [1, 2]" --strategy normalizing
%  X = [], Y = [1, 2]
%  X = [1], Y = [2]
%  X = [1, 2], Y = []
%  exhausted
%> solve "app(X, Y) = [1, 2]" --strategy superposition
%  X = [], Y = [1, 2]
%  X = [1], Y = [2]
%  X = [1, 2], Y = []
%  exhausted
%> solve "app(X, Y) = [1, 2]" --strategy narrowing --max-steps 600
%  X = [], Y = [1, 2]
%  X = [1], Y = [2]
%  X = [1, 2], Y = []
%  no others
%> solve "app(X, Y) = [1, 2]" --strategy basic --max-steps 600
%  X = [], Y = [1, 2]
%  X = [1], Y = [2]
%  X = [1, 2], Y = []
%  no others
%> solve "app(X, Y) = [1, 2]" --strategy innermost
%  X = [], Y = [1, 2]
%  X = [1], Y = [2]
%  X = [1, 2], Y = []
%  no others
%> solve "app(X, Y) = [1, 2]" --strategy decomposition --max-steps 600
%  X = [], Y = [1, 2]
%  X = [1], Y = [2]
%  X = [1, 2], Y = []
%  no others
%> solve "app(X, Y) = [1, 2]" --search dfs
%  exhausted with 3
%> solve "app(X, Y) = [1, 2]" --search bfs
%  exhausted with 3
%> solve "app(X, Y) = [1, 2]" --search smallest
%  exhausted with 3
