% Fibonacci's numbers, by the slow definition: a test of plain calls and arithmetic.
fib(N) -> if N < 2 then N else fib(N - 1) + fib(N - 2).

%> eval "fib(20)"
%  6765

% Backwards, it needs bounds on the unknown.
%> solve "N >= 0, N < 12, fib(N) = 55"
%  N = 10
%  exhausted
