% Term inspection: rewrites terms of any shape with functor/3, arg/3, =../2 and copy_term/2.

top :- result(_).

result(Size - Depth - Count) :-
    numeral(7, Seven),
    numeral(5, Five),
    normal(rev(app(upto(times(Seven, Five)), upto(Seven))), Normal),
    size(Normal, Size),
    substitute(z, succ(zero, Hole), Normal, Open),
    copy_term(Hole - Open, nothing - Closed),
    depth(Closed, Depth),
    findall(x, (part(Closed, Part), Part == nothing), Holes),
    length(Holes, Count).

numeral(0, z) :- !.
numeral(N, s(M)) :- K is N - 1, numeral(K, M).

rule(plus(z, Y), Y).
rule(plus(s(X), Y), s(plus(X, Y))).
rule(times(z, _), z).
rule(times(s(X), Y), plus(Y, times(X, Y))).
rule(upto(z), nil).
rule(upto(s(X)), cons(X, upto(X))).
rule(app(nil, Ys), Ys).
rule(app(cons(X, Xs), Ys), cons(X, app(Xs, Ys))).
rule(rev(Xs), onto(Xs, nil)).
rule(onto(nil, Ys), Ys).
rule(onto(cons(X, Xs), Ys), onto(Xs, cons(X, Ys))).

normal(Term, Term) :- atomic(Term), !.
normal(Term, Normal) :-
    functor(Term, Name, Arity),
    functor(Inner, Name, Arity),
    normal_arguments(Arity, Term, Inner),
    ( rule(Inner, Next) -> normal(Next, Normal) ; Normal = Inner ).

normal_arguments(0, _, _) :- !.
normal_arguments(N, Term, Inner) :-
    arg(N, Term, Argument),
    arg(N, Inner, Normal),
    normal(Argument, Normal),
    M is N - 1,
    normal_arguments(M, Term, Inner).

size(Term, Size) :- Term =.. [_|Arguments], foldl(add_size, Arguments, 1, Size).
add_size(Term, Known, Size) :- size(Term, More), Size is Known + More.

substitute(Old, New, Term, New) :- Term == Old, !.
substitute(Old, New, Term, Result) :-
    Term =.. [Name|Arguments],
    maplist(substitute(Old, New), Arguments, Results),
    Result =.. [Name|Results].

depth(Term, Depth) :- Term =.. [_|Arguments], maplist(depth, Arguments, Depths), max_list([0|Depths], Most), Depth is Most + 1.

part(Term, Term).
part(Term, Part) :- compound(Term), arg(_, Term, Argument), part(Argument, Part).
