% Lists, pairs, ordered sets and associations.

append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).
append([], []).
append([Xs|Xss], Zs) :- append(Xs, Ys, Zs), append(Xss, Ys).

% Looking one item ahead leaves no choice point at the last.
member(X, [Y|Ys]) :- '$member'(Ys, X, Y).
'$member'(_, X, X).
'$member'([Y|Ys], X, _) :- '$member'(Ys, X, Y).
memberchk(X, Xs) :- '$memberchk'(X, Xs).

select(X, [X|Xs], Xs).
select(X, [Y|Ys], [Y|Zs]) :- select(X, Ys, Zs).
select(X, [X|Xs], Y, [Y|Xs]).
select(X, [Z|Xs], Y, [Z|Ys]) :- select(X, Xs, Y, Ys).
selectchk(X, Xs, Ys) :- select(X, Xs, Zs), !, Ys = Zs.

% The second list bounds the first, so this ends if either has a length.
reverse(Xs, Ys) :- ( is_list(Xs) -> true ; same_length(Xs, Ys) ), '$reverse'(Xs, [], Ys).
'$reverse'([], Ys, Ys).
'$reverse'([X|Xs], Done, Ys) :- '$reverse'(Xs, [X|Done], Ys).
same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).
permutation(Xs, Ys) :- same_length(Xs, Ys), '$permutation'(Xs, Ys).
'$permutation'([], []).
'$permutation'([X|Xs], [Y|Ys]) :- select(Y, [X|Xs], Zs), '$permutation'(Zs, Ys).

nth0(N, Xs, X) :- '$nth'(N, 0, Xs, X).
nth1(N, Xs, X) :- '$nth'(N, 1, Xs, X).
'$nth'(N, First, Xs, X) :-
    (   var(N) -> Xs = [Y|Ys], '$places'(Ys, Y, X, First, N)
    ;   '$integer'(N), Skipped is N - First, Skipped >= 0, '$at'(Skipped, Xs, X)
    ).
'$at'(N, [Y|Ys], X) :- ( N =:= 0 -> X = Y ; M is N - 1, '$at'(M, Ys, X) ).
'$places'(_, X, X, N, N).
'$places'([Y|Ys], _, X, M, N) :- K is M + 1, '$places'(Ys, Y, X, K, N).
nth0(N, Xs, X, Rest) :- '$nth'(N, 0, Xs, X, Rest).
nth1(N, Xs, X, Rest) :- '$nth'(N, 1, Xs, X, Rest).
'$nth'(N, First, Xs, X, Rest) :-
    (   var(N) -> '$split'(Xs, X, Rest, First, N)
    ;   '$integer'(N), N >= First, '$split'(Xs, Y, Ys, First, N) -> X = Y, Rest = Ys
    ).
'$split'([X|Xs], X, Xs, N, N).
'$split'([Y|Xs], X, [Y|Ys], M, N) :- K is M + 1, '$split'(Xs, X, Ys, K, N).

last([X|Xs], Last) :- '$last'(Xs, X, Last).
'$last'([], X, X).
'$last'([X|Xs], _, Last) :- '$last'(Xs, X, Last).
nextto(X, Y, [X, Y|_]).
nextto(X, Y, [_|Zs]) :- nextto(X, Y, Zs).

numlist(Low, High, Xs) :- '$integer'(Low), '$integer'(High), Low =< High, '$numbers'(Low, High, Xs).
'$numbers'(Low, High, [Low|Xs]) :- ( Low < High -> Next is Low + 1, '$numbers'(Next, High, Xs) ; Xs = [] ).
sum_list(Xs, Sum) :- '$sum'(Xs, 0, Sum).
sumlist(Xs, Sum) :- '$sum'(Xs, 0, Sum).
'$sum'([], Sum, Sum).
'$sum'([X|Xs], Known, Sum) :- More is Known + X, '$sum'(Xs, More, Sum).
max_list([X|Xs], Max) :- '$max'(Xs, X, Max).
'$max'([], Max, Max).
'$max'([X|Xs], Known, Max) :- More is max(Known, X), '$max'(Xs, More, Max).
min_list([X|Xs], Min) :- '$min'(Xs, X, Min).
'$min'([], Min, Min).
'$min'([X|Xs], Known, Min) :- Less is min(Known, X), '$min'(Xs, Less, Min).
max_member(Max, Xs) :- sort(0, @>=, Xs, [First|_]), Max = First.
min_member(Min, Xs) :- msort(Xs, [First|_]), Min = First.

flatten(Tree, Xs) :- '$flatten'(Tree, Ys, []), Xs = Ys.
'$flatten'(Tree, Xs, Tail) :-
    (   var(Tree) -> Xs = [Tree|Tail]
    ;   Tree == [] -> Xs = Tail
    ;   Tree = [First|Rest] -> '$flatten'(First, Xs, Ys), '$flatten'(Rest, Ys, Tail)
    ;   Xs = [Tree|Tail]
    ).

delete([], _, []).
delete([X|Xs], Y, Zs) :- ( X \= Y -> Zs = [X|Rest] ; Zs = Rest ), delete(Xs, Y, Rest).
subtract([], _, []).
subtract([X|Xs], Ys, Zs) :- ( memberchk(X, Ys) -> Zs = Rest ; Zs = [X|Rest] ), subtract(Xs, Ys, Rest).
intersection([], _, []).
intersection([X|Xs], Ys, Zs) :- ( memberchk(X, Ys) -> Zs = [X|Rest] ; Zs = Rest ), intersection(Xs, Ys, Rest).
union([], Ys, Ys).
union([X|Xs], Ys, Zs) :- ( memberchk(X, Ys) -> Zs = Rest ; Zs = [X|Rest] ), union(Xs, Ys, Rest).
subset([], _).
subset([X|Xs], Ys) :- memberchk(X, Ys), subset(Xs, Ys).
is_set(Xs) :- is_list(Xs), sort(Xs, Set), same_length(Xs, Set).
list_to_set(Xs, Set) :-
    length(Xs, N), numlist(0, N, [_|Places]), pairs_keys_values(Pairs, Xs, Places),
    sort(1, @<, Pairs, Firsts), sort(2, @<, Firsts, Ordered), pairs_keys(Ordered, Set).

pairs_keys_values([], [], []).
pairs_keys_values([K - V|Pairs], [K|Ks], [V|Vs]) :- pairs_keys_values(Pairs, Ks, Vs).
pairs_keys([], []).
pairs_keys([K - _|Pairs], [K|Ks]) :- pairs_keys(Pairs, Ks).
pairs_values([], []).
pairs_values([_ - V|Pairs], [V|Vs]) :- pairs_values(Pairs, Vs).
group_pairs_by_key([], []).
group_pairs_by_key([K - V|Pairs], [K - [V|Vs]|Groups]) :- '$same_key'(Pairs, K, Vs, Rest), group_pairs_by_key(Rest, Groups).

list_to_ord_set(Xs, Set) :- sort(Xs, Set).
ord_memberchk(X, [Y|Ys]) :- ( X @> Y -> ord_memberchk(X, Ys) ; X == Y ).
ord_union(Xs, Ys, Set) :- append(Xs, Ys, Zs), sort(Zs, Set).
ord_add_element(Xs, X, Set) :- sort([X|Xs], Set).
ord_del_element(Xs, X, Set) :- ord_subtract(Xs, [X], Set).
ord_subtract(Xs, Ys, Set) :- '$divide'(Xs, Ys, _, Set).
ord_intersection(Xs, Ys, Set) :- '$divide'(Xs, Ys, Set, _).
ord_subset(Xs, Ys) :- '$divide'(Xs, Ys, _, []).
% The items of an ordered set that are in another, and those that are not.
'$divide'([], _, [], []).
'$divide'([X|Xs], Ys, In, Out) :-
    (   Ys == [] -> In = [], Out = [X|Xs]
    ;   Ys = [Y|Zs],
        (   X == Y -> In = [X|More], '$divide'(Xs, Zs, More, Out)
        ;   X @< Y -> Out = [X|More], '$divide'(Xs, Ys, In, More)
        ;   '$divide'([X|Xs], Zs, In, Out)
        )
    ).

% An association is an AVL tree t(Key, Value, Height, Left, Right), or t.
empty_assoc(t).
get_assoc(Key, t(K, V, _, Left, Right), Value) :-
    compare(Order, Key, K),
    ( Order == (=) -> Value = V ; Order == (<) -> get_assoc(Key, Left, Value) ; get_assoc(Key, Right, Value) ).
put_assoc(Key, Tree, Value, New) :-
    (   Tree == t -> New = t(Key, Value, 1, t, t)
    ;   nonvar(Tree), Tree = t(K, V, Height, Left, Right)
    ->  compare(Order, Key, K),
        (   Order == (=) -> New = t(K, Value, Height, Left, Right)
        ;   Order == (<) -> put_assoc(Key, Left, Value, Larger), '$balanced'(K, V, Larger, Right, New)
        ;   put_assoc(Key, Right, Value, Larger), '$balanced'(K, V, Left, Larger, New)
        )
    ;   '$type_error'(assoc, Tree)
    ).
'$height'(t, 0).
'$height'(t(_, _, Height, _, _), Height).
'$node'(K, V, Left, Right, t(K, V, Height, Left, Right)) :-
    '$height'(Left, A), '$height'(Right, B), Height is max(A, B) + 1.
'$balanced'(K, V, Left, Right, Tree) :-
    '$height'(Left, A), '$height'(Right, B),
    (   A > B + 1
    ->  Left = t(J, W, _, Outer, Inner), '$height'(Inner, Depth),
        (   Depth =< B -> '$node'(K, V, Inner, Right, Q), '$node'(J, W, Outer, Q, Tree)
        ;   Inner = t(I, U, _, X, Y), '$node'(J, W, Outer, X, P), '$node'(K, V, Y, Right, Q), '$node'(I, U, P, Q, Tree)
        )
    ;   B > A + 1
    ->  Right = t(J, W, _, Inner, Outer), '$height'(Inner, Depth),
        (   Depth =< A -> '$node'(K, V, Left, Inner, P), '$node'(J, W, P, Outer, Tree)
        ;   Inner = t(I, U, _, X, Y), '$node'(K, V, Left, X, P), '$node'(J, W, Y, Outer, Q), '$node'(I, U, P, Q, Tree)
        )
    ;   Height is max(A, B) + 1, Tree = t(K, V, Height, Left, Right)
    ).
list_to_assoc(Pairs, Tree) :-
    sort(1, @<, Pairs, Unique),
    ( same_length(Pairs, Unique) -> '$put_all'(Unique, t, Tree) ; '$domain_error'(unique_key_pairs, Pairs) ).
'$put_all'([], Tree, Tree).
'$put_all'([K - V|Pairs], Old, Tree) :- put_assoc(K, Old, V, New), '$put_all'(Pairs, New, Tree).
assoc_to_list(Tree, Pairs) :- '$in_order'(Tree, Pairs, []).
assoc_to_keys(Tree, Keys) :- assoc_to_list(Tree, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Tree, Values) :- assoc_to_list(Tree, Pairs), pairs_values(Pairs, Values).
'$in_order'(t, Pairs, Pairs).
'$in_order'(t(K, V, _, Left, Right), Pairs, Tail) :- '$in_order'(Left, Pairs, [K - V|More]), '$in_order'(Right, More, Tail).

maplist(G, Xs) :- '$map'(Xs, G).
maplist(G, Xs, Ys) :- '$map'(Xs, Ys, G).
maplist(G, Xs, Ys, Zs) :- '$map'(Xs, Ys, Zs, G).
maplist(G, Ws, Xs, Ys, Zs) :- '$map'(Ws, Xs, Ys, Zs, G).
'$map'([], _).
'$map'([X|Xs], G) :- call(G, X), '$map'(Xs, G).
'$map'([], [], _).
'$map'([X|Xs], [Y|Ys], G) :- call(G, X, Y), '$map'(Xs, Ys, G).
'$map'([], [], [], _).
'$map'([X|Xs], [Y|Ys], [Z|Zs], G) :- call(G, X, Y, Z), '$map'(Xs, Ys, Zs, G).
'$map'([], [], [], [], _).
'$map'([W|Ws], [X|Xs], [Y|Ys], [Z|Zs], G) :- call(G, W, X, Y, Z), '$map'(Ws, Xs, Ys, Zs, G).
foldl(G, Xs, Start, End) :- '$fold'(Xs, G, Start, End).
foldl(G, Xs, Ys, Start, End) :- '$fold'(Xs, Ys, G, Start, End).
'$fold'([], _, V, V).
'$fold'([X|Xs], G, V, End) :- call(G, X, V, W), '$fold'(Xs, G, W, End).
'$fold'([], [], _, V, V).
'$fold'([X|Xs], [Y|Ys], G, V, End) :- call(G, X, Y, V, W), '$fold'(Xs, Ys, G, W, End).
include(G, Xs, In) :- '$partition'(Xs, G, In, _).
exclude(G, Xs, Out) :- '$partition'(Xs, G, _, Out).
partition(G, Xs, In, Out) :- '$partition'(Xs, G, In, Out).
'$partition'([], _, [], []).
'$partition'([X|Xs], G, In, Out) :-
    ( call(G, X) -> In = [X|More], '$partition'(Xs, G, More, Out) ; Out = [X|More], '$partition'(Xs, G, In, More) ).

% A merge sort, which drops one of two items that G finds equal.
predsort(G, Xs, Sorted) :- length(Xs, N), '$sort'(N, G, Xs, _, Ys), !, Sorted = Ys.
'$sort'(N, G, Xs, Rest, Sorted) :-
    (   N =:= 0 -> Rest = Xs, Sorted = []
    ;   N =:= 1 -> Xs = [X|Rest], Sorted = [X]
    ;   Half is N // 2, Other is N - Half,
        '$sort'(Half, G, Xs, Middle, As), '$sort'(Other, G, Middle, Rest, Bs),
        '$merge'(As, Bs, G, Sorted)
    ).
'$merge'([], Ys, _, Ys).
'$merge'([X|Xs], Ys, G, Zs) :-
    ( Ys = [Y|Rest] -> call(G, Order, X, Y), '$merge'(Order, X, Xs, Y, Rest, G, Zs) ; Zs = [X|Xs] ).
'$merge'(<, X, Xs, Y, Ys, G, [X|Zs]) :- '$merge'(Xs, [Y|Ys], G, Zs).
'$merge'(=, X, Xs, _, Ys, G, [X|Zs]) :- '$merge'(Xs, Ys, G, Zs).
'$merge'(>, X, Xs, Y, Ys, G, [Y|Zs]) :- '$merge'([X|Xs], Ys, G, Zs).
