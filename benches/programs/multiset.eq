% Operations on multisets, sets and maps of N elements, repeated for K rounds.
:- ac(bag/2).
:- ac(set/2).
set(X, X) -> X.

scatter(I) -> I * 7919 mod 1000003.
fill(0, B) -> B.
fill(N, B) -> fill(N - 1, bag(e(scatter(N)), B)).
total(bag(e(I), B), Sum) -> total(B, Sum + I).
total(end, Sum) -> Sum.

in(X, bag(X, _)) -> 1.
in(_, _) -> 0.
hits(0, _, Count) -> Count.
hits(N, B, Count) -> hits(N - 1, B, Count + in(e(scatter(2 * N)), B)).

without(X, bag(X, B)) -> B.
empty(0, B) -> total(B, 0).
empty(N, B) -> empty(N - 1, without(e(scatter(N)), B)).

gather(0, S) -> S.
gather(N, S) -> gather(N - 1, set(e(scatter(N / 2)), S)).
size(set(e(_), S), Count) -> size(S, Count + 1).
size(end, Count) -> Count.

bump(K, bag(kv(K, V), M)) -> bag(kv(K, V + 1), M).
bump(K, M) -> bag(kv(K, 1), M).
tally(0, M) -> M.
tally(N, M) -> tally(N - 1, bump(scatter(N / 2), M)).
squares(bag(kv(_, V), M), Sum) -> squares(M, Sum + V * V).
squares(end, Sum) -> Sum.

above(Least, bag(e(I), _)) -> 1 :- I > Least.
above(_, _) -> 0.

run(sum, N) -> total(fill(N, end), 0).
run(member, N) -> hits(N, fill(N, end), 0).
run(delete, N) -> empty(N, fill(N, end)).
run(union, N) -> size(set(gather(N, end), gather(2 * N, end)), 0).
run(map, N) -> squares(tally(2 * N, end), 0).
run(scan, N) -> above(1000003, fill(N, end)).
rounds(0, _, _, Sum) -> Sum.
rounds(K, Task, N, Sum) -> rounds(K - 1, Task, N, Sum + run(Task, N)).
