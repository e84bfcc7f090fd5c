% A call that only a search can evaluate is solved, never compared or printed as data.
half(X) -> Y :- Y + Y = X.
label(X) -> if X = 0 then zero else nonzero.
kind(X) -> other :- X \= 2.
kind(2) -> two.
first(a) -> half(2).
edge(a, b).
coin ~> 0.
coin ~> 1.
twice(X) -> pair(X, X).
hands(X, Y) ~> hands(Y, X).

%> solve "X = pair(half(4), half(half(4)))" --strategy narrowing
%  X = pair(2, 1)
%  exhausted
%> solve "X = pair(half(4), half(half(4)))" --strategy basic
%  X = pair(2, 1)
%  exhausted
%> solve "X = pair(half(4), half(half(4)))" --strategy normalizing
%  X = pair(2, 1)
%  exhausted
%> solve "X = pair(half(4), half(half(4)))" --strategy decomposition
%  X = pair(2, 1)
%  exhausted
%> solve "X = pair(half(4), half(half(4)))" --strategy goal-directed
%  X = pair(2, 1)
%  exhausted

%> solve "B = (half(4) = 2), L = label(half(0))" --strategy narrowing
%  B = true, L = zero
%  exhausted
%> solve "B = (half(4) = 2), L = label(half(0))" --strategy basic
%  B = true, L = zero
%  exhausted
%> solve "B = (half(4) = 2), L = label(half(0))" --strategy normalizing
%  B = true, L = zero
%  exhausted
%> solve "B = (half(4) = 2), L = label(half(0))" --strategy decomposition
%  B = true, L = zero
%  exhausted
%> solve "B = (half(4) = 2), L = label(half(0))" --strategy goal-directed
%  B = true, L = zero
%  exhausted

%> solve "K = kind(half(4))" --strategy narrowing
%  K = two
%  exhausted
%> solve "K = kind(half(4))" --strategy basic
%  K = two
%  exhausted
%> solve "K = kind(half(4))" --strategy normalizing
%  K = two
%  exhausted
%> solve "K = kind(half(4))" --strategy decomposition
%  K = two
%  exhausted
%> solve "K = kind(half(4))" --strategy goal-directed
%  K = two
%  exhausted

%> solve "B = (edge(a, b) = true), C = (edge(b, a) = true)" --strategy normalizing
%  B = true, C = false
%  exhausted
%> solve "B = (edge(a, b) = true), C = (edge(b, a) = true)" --strategy decomposition
%  B = true, C = false
%  exhausted
%> solve "B = (edge(a, b) = true), C = (edge(b, a) = true)" --strategy goal-directed
%  B = true, C = false
%  exhausted

%> solve "B = (edge(X, b) = true)" --strategy narrowing
%  B = true, X = a
%  B = false, X = _1 where edge(_1, b) \= true
%  exhausted
%> solve "B = (edge(X, b) = true)" --strategy basic
%  B = true, X = a
%  B = false, X = _1 where edge(_1, b) \= true
%  exhausted
%> solve "B = (edge(X, b) = true)" --strategy normalizing
%  B = true, X = a
%  B = false, X = _1 where edge(_1, b) \= true
%  exhausted
%> solve "B = (edge(X, b) = true)" --strategy decomposition
%  B = true, X = a
%  B = false, X = _1 where edge(_1, b) \= true
%  exhausted
%> solve "B = (edge(X, b) = true)" --strategy goal-directed
%  B = true, X = a
%  B = false, X = _1 where edge(_1, b) \= true
%  exhausted

% No rule fits, so no search is needed.
%> solve "X = first(b)" --strategy narrowing
%  X = first(b)
%  exhausted
%> solve "X = first(b)" --strategy decomposition
%  X = first(b)
%  exhausted

%> solve "X = twice(coin), B = (coin = 0)" --strategy basic
%  X = pair(0, 0), B = true
%  X = pair(0, 0), B = false
%  X = pair(1, 1), B = true
%  X = pair(1, 1), B = false
%  exhausted
%> solve "X = twice(coin), B = (coin = 0)" --strategy goal-directed
%  X = pair(0, 0), B = true
%  X = pair(0, 0), B = false
%  X = pair(1, 1), B = true
%  X = pair(1, 1), B = false
%  exhausted

% A symbol that only permutes stands for itself.
%> solve "X = hands(a, b)" --strategy basic --limit 2
%  X = hands(a, b)
%  X = hands(b, a)
%  stops: limit
%> solve "X = hands(a, b)" --strategy goal-directed --limit 2
%  X = hands(a, b)
%  X = hands(b, a)
%  stops: limit
