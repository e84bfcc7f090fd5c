% In plain rewriting a variable may stand for a reducible term, and a goal may ask for a call.
app([], Ys) -> Ys.
app([X|Xs], Ys) -> [X|app(Xs, Ys)].
twin(X) -> pair(X, X).
a -> b.
a -> c.
spin(X) -> spin(X).

%> solve "app([1], []) ->* app([1], [])"
%  true
%  exhausted
%> solve "app([1], []) ->* [X|app([], [])]"
%  X = 1
%  exhausted
%> solve "[1] ->* app([1], [])"
%  exhausted
%> solve "twin(1 + 1) ->* pair(2, 1 + 1)"
%  true
%  exhausted
%> solve "X ->* b, X ->* c" --no-simplify --max-steps 600
%  X = a
%  and more
%> solve "twin(a) ->* pair(b, Y)" --no-simplify
%  Y = a
%  Y = b
%  Y = c
%  exhausted
%> solve "spin(b) ->* spin(c)" --no-simplify
%  exhausted
%> solve "spin(b) ->* spin(c)" --no-simplify --strategy goal-directed --max-steps 600
%  never ends
%> solve "spin(b) ->* spin(c)" --no-simplify --strategy goal-directed --subsume
%  exhausted
%> solve "spin(b) = spin(c)" --subsume
%  exhausted
