% The towers of Hanoi, as three lists.
discs(I, N) -> if I > N then nil else on(I, discs(I + 1, N)).
fits(_, nil) -> true.
fits(D, on(E, _)) -> D < E.
pegs(on(D, A), B, C) ~> pegs(A, on(D, B), C) :- fits(D, B).
pegs(on(D, A), B, C) ~> pegs(A, B, on(D, C)) :- fits(D, C).
pegs(A, on(D, B), C) ~> pegs(on(D, A), B, C) :- fits(D, A).
pegs(A, on(D, B), C) ~> pegs(A, B, on(D, C)) :- fits(D, C).
pegs(A, B, on(D, C)) ~> pegs(on(D, A), B, C) :- fits(D, A).
pegs(A, B, on(D, C)) ~> pegs(A, on(D, B), C) :- fits(D, B).
