% Built-in integers never overflow, and `if` evaluates one branch only.
fact(N) -> if N = 0 then 1 else N * fact(N - 1).
gcd(A, 0) -> A.
gcd(A, B) -> gcd(B, A mod B) :- B > 0.
range(A, B) -> if A > B then [] else [A|range(A + 1, B)].
sum([]) -> 0.
sum([X|Xs]) -> X + sum(Xs).
count(0, Acc) -> Acc.
count(N, Acc) -> count(N - 1, Acc + sum([1, 2])) :- N > 0.
halves([]) -> pair([], []).
halves([X|Xs]) -> pair([X|B], A) :- pair(A, B) = halves(Xs).

%> eval "fact(25)"
%  15511210043330985984000000
%> eval "fact(25) / fact(23) - 601"
%  -1
%> eval "9223372036854775807 + 1"
%  9223372036854775808
%> eval "gcd(fact(30), 1001)"
%  1001
%> eval "[-7 / 2, -7 mod 2]"
%  [-4, 1]
%> eval "1 / 0"
%  1 / 0
%> eval "halves([1, 2, 3, 4, 5])"
%  pair([1, 3, 5], [2, 4])

% Deep recursion needs no flag; a long loop needs no more memory than a short one.
%> eval "sum(range(1, 200000))"
%  20000100000
%> eval "count(1000000, 0)" --max-memory 16M
%  3000000
