% Programs from the papers that Strait implements, with the goals that their authors discuss.

% Dershowitz and Plaisted, "Logic programming cum applicative programming": division by narrowing.
div(U, V, Q + 1, R) -> div(U - V, V, Q, R) :- U >= V.
div(U, V, 0, U) -> true :- V > U.

%> solve "div(7, 3, Q, R)"
%  Q = 2, R = 1
%  exhausted

% Dershowitz and Sivakumar, "Goal-directed equation solving": narrowing alone never ends here.
rev([]) -> [].
rev([A|Xs]) -> tcons(rev(Xs), A).
tcons([], A) -> [A].
tcons([B|Xs], A) -> [B|tcons(Xs, A)].

%> solve "rev(X) = [1, 2]"
%  X = [2, 1]
%  exhausted

% Their "Solving goals in equational languages": the two calls can derive no common symbol.
a(f(X)) -> a(X).
b(f(X)) -> b(X).

%> solve "a(Y) = b(Y)"
%  exhausted

% Fribourg, "Oriented equational clauses as a programming language": a permutative rule.
rational(X, Y) ~> rational(Z, W) :- X * W = Z * Y.
rational(X, 1) -> X.

%> solve "rational(4, X) = 2" --limit 5
%  X = 2
%  and more

% Van Emden and Yukawa, "Logic programming with equations": an infinite list.
:- lazy(int/1).
int(X) -> cons(X, int(s(X))).
car(cons(X, _)) -> X.
cdr(cons(_, Y)) -> Y.

%> eval "car(cdr(cdr(int(0))))"
%  s(s(0))
