% An interpreter for a small Lisp, run backwards to find a program that prints itself.
% Programs and data are lists and atoms, such as atom(quote). An environment is a list of bindings.
run(atom(Name), Env) -> value_of(Name, Env).
run([atom(quote), Datum], Env) -> datum(Datum) :- is_unbound(quote, Env).
run([atom(list)|Items], Env) -> datum(run_all(Items, Env)) :- is_unbound(list, Env).
run([atom(fn), atom(Name), Body], Env) -> function(Name, Body, Env) :- is_unbound(fn, Env).
run([Operator, Operand], Env) -> run(Body, [binding(Name, Value)|Scope]) :-
    function(Name, Body, Scope) == run(Operator, Env), Value == run(Operand, Env).

run_all([], _) -> [].
run_all([Item|Items], Env) -> [Datum|run_all(Items, Env)] :- datum(Datum) == run(Item, Env).

value_of(Name, [binding(Name, Value)|_]) -> Value.
value_of(Name, [_|Env]) -> value_of(Name, Env).

is_unbound(_, []) -> true.
is_unbound(Name, [binding(Other, _)|Env]) -> Name \= Other & is_unbound(Name, Env).

% Any name will do for the parameter, except the two that the body needs.
%> solve "run(Q, []) == datum(Q)" --limit 1
%  Q = [[atom(fn), atom(_1), [atom(list), atom(_1), [atom(list), [atom(quote), atom(quote)], atom(_1)]]], [atom(quote), [atom(fn), atom(_1), [atom(list), atom(_1), [atom(list), [atom(quote), atom(quote)], atom(_1)]]]]] where list \= _1, quote \= _1
%  stops: limit
