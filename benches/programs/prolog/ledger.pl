% The database: counters, a queue, a table of facts that change, and remembered results.

:- dynamic counter/2, queue/1, balance/2, steps/2, discount/2.

top :- result(_).

result(Total - Longest - Moves) :-
    retractall(counter(_, _)), retractall(balance(_, _)), retractall(steps(_, _)), retractall(discount(_, _)),
    assertz(counter(moves, 0)),
    assertz((discount(Amount, Less) :- Amount > 40, !, Less is Amount - Amount // 10)),
    assertz(discount(Amount, Amount)),
    forall(between(1, 300, Account), assertz(balance(Account, 1000))),
    forall(between(1, 2000, N), order(N)),
    settle,
    findall(Square, (balance(_, Balance), Square is Balance * Balance), Squares),
    sum_list(Squares, Total),
    assertz(steps(1, 0)),
    findall(Steps, (between(1, 500, Start), collatz(Start, Steps)), All),
    max_list(All, Longest),
    counter(moves, Moves).

order(N) :-
    From is N * 7 mod 300 + 1, To is N * N mod 300 + 1, Amount is N mod 90,
    assertz(queue(move(From, To, Amount))).

settle :- retract(queue(move(From, To, Amount))), !, discount(Amount, Paid), add(From, -Paid), add(To, Paid), count(moves), settle.
settle.

add(Account, Change) :- retract(balance(Account, Old)), !, New is Old + Change, assertz(balance(Account, New)).

count(Name) :- retract(counter(Name, Old)), New is Old + 1, asserta(counter(Name, New)).

collatz(N, Steps) :- steps(N, Known), !, Steps = Known.
collatz(N, Steps) :-
    ( N mod 2 =:= 0 -> Next is N // 2 ; Next is 3 * N + 1 ),
    collatz(Next, Rest),
    Steps is Rest + 1,
    asserta(steps(N, Steps)).
