% A printer for sums and products. Run backwards, it is their parser.
app([], Ys) -> Ys.
app([X|Xs], Ys) -> [X|app(Xs, Ys)].

sum(term(T)) -> product(T).
sum(plus(T, S)) -> app(product(T), [+|sum(S)]).

product(factor(F)) -> atom(F).
product(times(F, T)) -> app(atom(F), [*|product(T)]).

atom(number(N)) -> [N] :- integer(N).
atom(group(S)) -> ['('|app(sum(S), [')'])].

value(term(T)) -> value(T).
value(plus(T, S)) -> value(T) + value(S).
value(factor(F)) -> value(F).
value(times(F, T)) -> value(F) * value(T).
value(number(N)) -> N.
value(group(S)) -> value(S).

calculate(Tokens) -> value(Tree) :- sum(Tree) = Tokens.

%> eval "sum(plus(factor(number(1)), term(factor(number(2)))))"
%  [1, +, 2]
%> solve "sum(Tree) = [1, +, 2, *, 3]"
%  Tree = plus(factor(number(1)), term(times(number(2), factor(number(3)))))
%  exhausted
%> eval "calculate(['(', 1, +, 2, ')', *, 7])"
%  21

% A syntax error is a proof that no tree prints this way.
%> solve "sum(Tree) = [1, +, *, 2]"
%  exhausted
