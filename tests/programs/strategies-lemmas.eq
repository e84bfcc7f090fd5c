% A lemma prunes a normalizing search. The other strategies take it as one more equation.
above(s(_), 0).
above(s(X), s(Y)) :- above(X, Y).
above(X, X) => false.

%> solve "above(X, X)" --strategy normalizing
%  exhausted
%> solve "above(X, X)" --strategy narrowing --max-steps 600
%  never ends
%> solve "not(above(0, 0))" --strategy narrowing
%  true
%  exhausted
%> solve "not(above(0, 0))" --strategy basic
%  true
%  exhausted
%> solve "not(above(0, 0))" --strategy normalizing
%  true
%  exhausted
%> solve "not(above(0, 0))" --strategy decomposition
%  true
%  exhausted
%> solve "not(above(0, 0))" --strategy goal-directed
%  true
%  exhausted
