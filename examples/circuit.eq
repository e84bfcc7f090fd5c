% A ripple-carry adder made of NAND gates, on bit lists with the lowest bit first.
% Run backwards it subtracts and halves, and it finds the inputs that expose a faulty gate.
nand(0, 0) -> 1.
nand(0, 1) -> 1.
nand(1, 0) -> 1.
nand(1, 1) -> 0.

xor(A, B) -> nand(nand(A, nand(A, B)), nand(B, nand(A, B))).
carry(A, B, C) -> nand(nand(A, B), nand(xor(A, B), C)).

add([], [], C) -> [C].
add([A|As], [B|Bs], C) -> [xor(xor(A, B), C)|add(As, Bs, carry(A, B, C))].

% The carry of a chip in which one gate's output is stuck at 1.
faulty(A, B, C) -> nand(1, nand(xor(A, B), C)).

%> eval "add([1, 0, 1], [1, 1, 0], 0)"
%  [0, 0, 0, 1]
%> solve "add([1, 0, 1], Y, 0) = [0, 0, 0, 1]"
%  Y = [1, 1, 0]
%  exhausted
%> solve "add(X, X, 0) = [0, 1, 0, 1]"
%  X = [1, 0, 1]
%  exhausted
%> solve "add(X, X, 0) = [1, 1, 0, 1]"
%  exhausted
%> solve "carry(A, B, C) = 1, faulty(A, B, C) = 0"
%  A = 1, B = 1, C = 0
%  A = 1, B = 1, C = 1
%  exhausted
