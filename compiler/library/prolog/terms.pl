% Terms, integers, atoms and characters.

float(_) :- fail.
unify_with_occurs_check(X, X).
duplicate_term(X, Y) :- copy_term(X, Y).
subsumes_term(General, Special) :-
    \+ \+ ( term_variables(Special, Vs), General = Special, term_variables(Vs, Ws), Vs == Ws ).

arg(N, T, A) :- ( var(N) -> '$arguments'(N, T, A) ; '$arg'(N, T, A) ).
'$arguments'(N, T, A) :-
    ( compound(T) -> functor(T, _, Last) ; '$type_error'(compound, T) ),
    '$between'(1, Last, N),
    '$arg'(N, T, A).

numbervars(T) :- numbervars(T, 0, _).
numbervars(T, First, End) :- '$integer'(First), term_variables(T, Vs), '$number'(Vs, First, End).
'$number'([], N, N).
'$number'(['$VAR'(N)|Vs], N, End) :- M is N + 1, '$number'(Vs, M, End).

length(Xs, N) :-
    '$skip_list'(Xs, Known, Tail),
    ( var(N) -> true ; integer(N), N >= 0 -> true ; '$natural'(N) ),
    (   Tail == [] -> N = Known
    ;   nonvar(Tail) -> '$type_error'(list, Xs)
    ;   var(N) -> Tail \== N, '$lengths'(Tail, Known, N)
    ;   N >= Known, More is N - Known, '$list'(More, Tail)
    ).
'$list'(N, Xs) :- ( N =:= 0 -> Xs = [] ; Xs = [_|Ys], M is N - 1, '$list'(M, Ys) ).
'$lengths'([], N, N).
'$lengths'([_|Xs], M, N) :- K is M + 1, '$lengths'(Xs, K, N).

between(Low, High, X) :-
    ( integer(Low) -> true ; '$integer'(Low) ),
    (   integer(High) -> ( var(X) -> '$between'(Low, High, X) ; '$integer'(X), X >= Low, X =< High )
    ;   High \== inf, High \== infinite -> '$integer'(High)
    ;   var(X) -> '$from'(Low, X)
    ;   '$integer'(X), X >= Low
    ).
'$between'(Low, High, X) :-
    ( Low < High -> ( X = Low ; Next is Low + 1, '$between'(Next, High, X) ) ; Low =:= High, X = Low ).
'$from'(Low, X) :- ( X = Low ; Next is Low + 1, '$from'(Next, X) ).

succ(X, Y) :-
    (   var(X) -> '$natural'(Y), Y > 0, X is Y - 1
    ;   '$natural'(X), '$natural_or_variable'(Y), Y is X + 1
    ).
plus(X, Y, Z) :-
    (   var(X) -> '$integer'(Y), '$integer'(Z), X is Z - Y
    ;   var(Y) -> '$integer'(X), '$integer'(Z), Y is Z - X
    ;   '$integer'(X), '$integer'(Y), ( var(Z) -> true ; '$integer'(Z) ), Z is X + Y
    ).

atomic_list_concat(Xs, A) :- atomic_list_concat(Xs, '', A).
atom_concat(A, B, C) :-
    '$atomic_or_variable'(A), '$atomic_or_variable'(B), '$atomic_or_variable'(C),
    (   nonvar(A), nonvar(B) -> atomic_list_concat([A, B], '', C)
    ;   nonvar(B) -> sub_atom(C, N, _, 0, B), sub_atom(C, 0, N, _, A)
    ;   sub_atom(C, 0, N, _, A), sub_atom(C, N, _, 0, B)
    ).
'$atomic_or_variable'(X) :- ( compound(X) -> '$type_error'(atomic, X) ; true ).

sub_atom(Atom, Before, Length, After, Part) :-
    ( atomic(Atom) -> atom_length(Atom, All) ; '$type_error'(atom, Atom) ),
    '$natural_or_variable'(Before), '$natural_or_variable'(Length), '$natural_or_variable'(After),
    (   var(Part) -> '$three_parts'(All, Before, Length, After), '$sub_atom'(Atom, Before, Length, Part)
    ;   '$occurrences'(Atom, Part, Places), atom_length(Part, Length),
        ( nonvar(After) -> Before is All - Length - After ; true ),
        ( var(Before) -> member(Before, Places) ; memberchk(Before, Places) ),
        After is All - Before - Length
    ).
'$three_parts'(All, Before, Length, After) :-
    (   nonvar(Before) -> true
    ;   nonvar(Length), nonvar(After) -> Before is All - Length - After, Before >= 0
    ;   '$between'(0, All, Before)
    ),
    Rest is All - Before,
    (   nonvar(Length) -> true
    ;   nonvar(After) -> Length is Rest - After, Length >= 0
    ;   '$between'(0, Rest, Length)
    ),
    After is Rest - Length,
    After >= 0.

term_to_atom(T, A) :- ( var(A) -> format(atom(A), '~q', [T]) ; atom_to_term(A, T, _) ).

% A "string" is an atom here.
atom_string(A, S) :- ( nonvar(A) -> '$text'(A, S) ; '$text'(S, A) ).
number_string(N, S) :- ( nonvar(S) -> '$text'(S, A), atom_number(A, N) ; atom_number(S, N) ).
term_string(T, S) :- term_to_atom(T, S).
string_to_atom(S, A) :- atom_string(S, A).
string_chars(S, Cs) :- atom_chars(S, Cs).
string_codes(S, Cs) :- atom_codes(S, Cs).
string_length(S, N) :- atom_length(S, N).
string_concat(A, B, C) :- atom_concat(A, B, C).
string_upper(S, U) :- upcase_atom(S, U).
string_lower(S, L) :- downcase_atom(S, L).
sub_string(S, Before, Length, After, Part) :- sub_atom(S, Before, Length, After, Part).

char_type(C, Type) :-
    (   var(C) -> '$unsupported'('`char_type/2` and `code_type/2` need the character to be given')
    ;   '$type_with_partner'(Type, Class, Partner) -> '$char_type'(C, Class), '$partner'(Class, C, Partner)
    ;   '$char_type'(C, Type)
    ).
code_type(C, Type) :-
    (   compound(Type), '$type_with_partner'(Type, Class, Code), Class \== digit
    ->  char_type(C, Class), '$partner'(Class, C, Partner), char_code(Partner, Code)
    ;   atom(Type), nonvar(C) -> '$char_type'(C, Type)
    ;   char_type(C, Type)
    ).
'$type_with_partner'(Type, Class, Partner) :-
    compound(Type), Type =.. [Class, Partner], memberchk(Class, [digit, upper, lower]).
'$partner'(digit, C, Weight) :- number_codes(Weight, [C]).
'$partner'(upper, C, Lower) :- downcase_atom([C], Lower).
'$partner'(lower, C, Upper) :- upcase_atom([C], Upper).
