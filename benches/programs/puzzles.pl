% The models of `puzzles.eq`, for SWI-Prolog and GNU Prolog. The script that runs them defines
% within/3, distinct/1 and label_all/1 for each.

queens(N, Qs) :- length(Qs, N), within(Qs, 1, N), safe(Qs), label_all(Qs).
safe([]).
safe([Q|Qs]) :- clear(Qs, Q, 1), safe(Qs).
clear([], _, _).
clear([R|Rs], Q, D) :- Q #\= R, Q #\= R + D, Q + D #\= R, E is D + 1, clear(Rs, Q, E).

money(Ds) :-
    Ds = [S, E, N, D, M, O, R, Y], within(Ds, 0, 9), distinct(Ds), S #> 0, M #> 0,
    1000 * S + 91 * E + D + 10 * R #= 9000 * M + 900 * O + 90 * N + Y, label_all(Ds).

cells([], []).
cells([Row|Rows], Cells) :- append(Row, Rest, Cells), cells(Rows, Rest).
split([], [], []).
split([[X|Xs]|Rows], [X|Heads], [Xs|Tails]) :- split(Rows, Heads, Tails).
columns([[]|_]).
columns(Rows) :- split(Rows, Heads, Tails), distinct(Heads), columns(Tails).
boxes([]).
boxes([[], [], []|Rows]) :- boxes(Rows).
boxes([[A, B, C|Xs], [D, E, F|Ys], [G, H, I|Zs]|Rows]) :-
    distinct([A, B, C, D, E, F, G, H, I]), boxes([Xs, Ys, Zs|Rows]).
sudoku(Cells) :-
    Rows = [[_, _, 7, _, _, 9, _, _, _],
            [_, _, 9, _, _, _, 2, 6, 3],
            [_, 5, _, _, 3, 4, _, _, 9],
            [_, _, 4, _, _, 7, _, _, _],
            [_, _, _, _, _, _, 8, _, 1],
            [_, _, _, _, 5, 3, _, _, _],
            [_, 8, _, _, _, _, _, _, 2],
            [_, _, _, _, _, 8, 4, 5, _],
            [1, _, _, _, 9, _, _, _, _]],
    cells(Rows, Cells), within(Cells, 1, 9),
    maplist(distinct, Rows), columns(Rows), boxes(Rows), label_all(Cells).

puzzle(board(N), Xs) :- queens(N, Xs).
puzzle(letters, Xs) :- money(Xs).
puzzle(grid, Xs) :- sudoku(Xs).

% Writes each solution of each round, or only the first.
rounds(Count, Name, Which) :-
    between(1, Count, _),
    (Which = first -> once(puzzle(Name, Xs)) ; puzzle(Name, Xs)),
    write(Xs), nl, fail.
rounds(_, _, _).
