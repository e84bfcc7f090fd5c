% Finite domains. `puzzles.pl` has the same models.
:- include(library(lists)).
:- include(library(integers)).

unknowns(N) -> if N = 0 then [] else [_|unknowns(N - 1)].
slant([], _, _) -> [].
slant([Q|Qs], D, Step) -> [Q + D|slant(Qs, D + Step, Step)].
queens(N, Qs) :-
    Qs = unknowns(N), within(Qs, 1, N),
    distinct(Qs), distinct(slant(Qs, 0, 1)), distinct(slant(Qs, 0, -1)), label(Qs).

money([S, E, N, D, M, O, R, Y]) :-
    Ds = [S, E, N, D, M, O, R, Y], within(Ds, 0, 9), distinct(Ds), S > 0, M > 0,
    1000 * S + 91 * E + D + 10 * R = 9000 * M + 900 * O + 90 * N + Y, label(Ds).

all_distinct([]) -> true.
all_distinct([Xs|Xss]) -> distinct(Xs) & all_distinct(Xss).
heads([]) -> [].
heads([[X|_]|Rows]) -> [X|heads(Rows)].
tails([]) -> [].
tails([[_|Xs]|Rows]) -> [Xs|tails(Rows)].
columns([[]|_]) -> [].
columns([[X|Xs]|Rows]) -> [[X|heads(Rows)]|columns([Xs|tails(Rows)])].
boxes([]) -> [].
boxes([[], [], []|Rows]) -> boxes(Rows).
boxes([[A, B, C|Xs], [D, E, F|Ys], [G, H, I|Zs]|Rows]) ->
    [[A, B, C, D, E, F, G, H, I]|boxes([Xs, Ys, Zs|Rows])].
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
    Cells = concat(Rows), within(Cells, 1, 9),
    all_distinct(Rows), all_distinct(columns(Rows)), all_distinct(boxes(Rows)), label(Cells).

% Each round sets its puzzle up anew.
rounds(Count, Name, Count, Xs) :- Count > 0, puzzle(Name, Xs).
rounds(Count, Name, Round, Xs) :- Count > 1, rounds(Count - 1, Name, Round, Xs).
puzzle(board(N), Xs) :- queens(N, Xs).
puzzle(letters, Xs) :- money(Xs).
puzzle(grid, Xs) :- sudoku(Xs).
