% Peterson's lock for two processes. A state is a multiset of the processes, whose turn it is, and
% the version. The faulty version gives the turn away before it raises its flag.
:- op(500, xfy, ++).
:- ac((++)/2).

entry(faulty) -> [yield, raise, wait].
entry(mended) -> [raise, yield, wait].
other(a) -> b.
other(b) -> a.
start(V) -> p(a, down, entry(V)) ++ p(b, down, entry(V)) ++ turn(a) ++ version(V).

p(I, _, [raise|Todo]) ~> p(I, up, Todo).
p(I, F, [yield|Todo]) ++ turn(_) ~> p(I, F, Todo) ++ turn(other(I)).
p(I, F, [wait]) ++ turn(I) ~> p(I, F, in) ++ turn(I).
p(I, F, [wait]) ++ p(J, down, T) ~> p(I, F, in) ++ p(J, down, T).
p(I, _, in) ++ version(V) ~> p(I, down, entry(V)) ++ version(V).

% Both processes can be in at once. With --path, the search shows how.
%> search "start(faulty) ->* p(a, _, in) ++ p(b, _, in) ++ _"
%  true
%  exhausted

% In the mended version they cannot, and it never comes to a halt.
%> search "start(mended) ->* p(a, _, in) ++ p(b, _, in) ++ _"
%  exhausted
%> search "start(mended) ->* S" --final
%  exhausted
