% Without simplification, ->* asks about every derivation of a system that is not confluent.
a -> b.
a -> c.
f(X, X) -> same.
loop -> loop.
g(_) -> done.
twin(X) -> pair(X, X).

%> solve "f(a, c) ->* same" --no-simplify --max-steps 600
%  true
%  no others
%> solve "f(b, c) ->* same" --no-simplify
%  exhausted
%> solve "g(loop) ->* done" --no-simplify --max-steps 600
%  true
%  no others
%> solve "twin(a) ->* pair(b, c)" --no-simplify --max-steps 600
%  true
%  no others
