% Grammar rules and text: prints a program, splits it into tokens, parses it and runs it.

top :- result(_).

result(Value - Length) :-
    phrase(source(60), Codes),
    length(Codes, Length),
    phrase(tokens(Tokens), Codes),
    phrase(statements(Statements), Tokens),
    foldl(run, Statements, [v0 - 1], [_ - Value|_]).

source(0) --> !.
source(N) --> { M is N - 1 }, source(M), `let `, variable(N), ` = (`, variable(M), ` * `, number(N),
    ` + 17 * (v0 + `, number(M), `)) mod 1009 - `, variable(M), ` mod 7;\n`.
variable(N) --> `v`, number(N).
number(N) --> { number_codes(N, Codes) }, Codes.

tokens(Tokens) --> [C], { code_type(C, space) }, !, tokens(Tokens).
tokens([Token|Tokens]) --> token(Token), !, tokens(Tokens).
tokens([]) --> [].

token(number(N)) --> digit(D), digits(Ds), { number_codes(N, [D|Ds]) }.
token(Word) --> letter(C), letters(Cs), { atom_codes(Name, [C|Cs]), word(Name, Word) }.
token(Sign) --> [C], { char_code(Sign, C) }.

word(Name, Word) :- ( memberchk(Name, [let, mod]) -> Word = Name ; Word = name(Name) ).
digit(C) --> [C], { C >= 0'0, C =< 0'9 }.
digits([C|Cs]) --> digit(C), !, digits(Cs).
digits([]) --> [].
letter(C) --> [C], { C >= 0'a, C =< 0'z }.
letters([C|Cs]) --> ( letter(C) ; digit(C) ), !, letters(Cs).
letters([]) --> [].

statements([Name = Sum|Rest]) --> [let, name(Name), =], sum(Sum), [;], !, statements(Rest).
statements([]) --> [].
sum(Sum) --> product(First), more([+, -], product, First, Sum).
product(Product) --> factor(First), more([*, mod], factor, First, Product).
more(Signs, Part, Left, Whole) -->
    [Sign], { memberchk(Sign, Signs) }, !, call(Part, Right), { Both =.. [Sign, Left, Right] },
    more(Signs, Part, Both, Whole).
more(_, _, Whole, Whole) --> [].
factor(number(N)) --> [number(N)].
factor(name(Name)) --> [name(Name)].
factor(Sum) --> ['('], sum(Sum), [')'].

run(Name = Tree, Known, [Name - Value|Known]) :- closed(Tree, Known, Sum), Value is Sum.
closed(number(N), _, N) :- !.
closed(name(Name), Known, Value) :- !, memberchk(Name - Value, Known).
closed(Tree, Known, Sum) :-
    Tree =.. [Sign, Left, Right], closed(Left, Known, A), closed(Right, Known, B), Sum =.. [Sign, A, B].
