% A step is taken at any position, and what lies above it is simplified again.
coin ~> 0.
coin ~> 1.

% A choice in a right side stays until it steps, and its copies step independently.
double(X) -> X + X.
toss ~> double(coin).
%> search "toss ->* S" --final
%  S = 0
%  S = 1
%  S = 2
%  exhausted
%> search "toss ->* S"
%  exhausted with 9

% The branches of an `if` wait for its test.
%> search "(if coin > 0 then double(2) else toss) ->* S" --final
%  exhausted with 4
%> search "(if coin > 0 then coin else coin) ->* S"
%  exhausted with 4

% Inside a numeral.
half(s(s(N))) -> s(half(N)).
z ~> top.
%> search "s(s(z)) ->* S"
%  S = s(s(z))
%  S = s(s(top))
%  exhausted

% A step switches a built-in off, as any rule does.
X * Y ~> Y * X.
%> search "2 * 3 ->* S"
%  S = 2 * 3
%  S = 3 * 2
%  exhausted

% States that are integers, or hold large ones.
count(N) ~> count(N + 100000000000000000000) :- N < 300000000000000000000.
count(N) ~> N.
%> search "count(0) ->* N, integer(N)"
%  exhausted with 4

% A rule for a sum applies to each part of a longer one.
:- ac(bag/2).
bag(item(X), item(Y)) ~> item(X + Y).
%> search "bag(item(1), bag(item(2), bag(item(4), item(8)))) ->* S"
%  exhausted with 15
%> search "bag(a, bag(b, c)) ->* bag(X, _)"
%  exhausted with 6

% An answer comes once, however many states give it.
%> search "pair(coin, coin) ->* pair(X, _)"
%  exhausted with 3

grow(N) ~> grow(N + 1).
%> search "grow(0) ->* grow(N), N > 2" --limit 1
%  N = 3
%  stops: limit
%> search "grow(0) ->* done" --max-steps 1000
%  stops: steps

%> search "grow(N) ->* S"
%  error: must be ground, but it holds the variable `N`
%> search "grow(0) = S"
%  error: START ->* PATTERN
%> solve "grow(0) ->* grow(N)"
%  error: strait search

:- lazy(from/1).
from(N) -> [N|from(N + 1)].
%> search "from(0) ->* S"
%  error: `from/1` cannot be lazy
