% Two functions on lists. The same rules run forwards and backwards.
app([], Ys) -> Ys.
app([X|Xs], Ys) -> [X|app(Xs, Ys)].

rev([]) -> [].
rev([X|Xs]) -> app(rev(Xs), [X]).

%> eval "rev([1, 2, 3])"
%  [3, 2, 1]
%> solve "app(X, Y) = [1, 2]"
%  X = [], Y = [1, 2]
%  X = [1], Y = [2]
%  X = [1, 2], Y = []
%  exhausted
%> solve "rev(X) = [1, 2, 3]"
%  X = [3, 2, 1]
%  exhausted

% No list doubled has three elements, and the search proves it.
%> solve "app(X, X) = [1, 2, 1]"
%  exhausted
