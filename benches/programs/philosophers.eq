% Philosophers who take their left fork and then their right, as a multiset.
:- ac(m/2).
next(I) -> (I + 1) mod 8.
table(N) -> if N = 0 then seat(0) else m(seat(N), table(N - 1)).
seat(I) -> m(thinks(I), fork(I)).
thinks(I) ~> hungry(I).
m(hungry(I), fork(I)) ~> waits(I, next(I)).
m(waits(I, J), fork(J)) ~> eats(I, J).
eats(I, J) ~> m(thinks(I), m(fork(I), fork(J))).
