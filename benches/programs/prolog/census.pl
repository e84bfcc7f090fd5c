% Sorting and all solutions: groups, ranks and searches generated records.

top :- result(_).

result([Groups, Ages, Middle, First, Found]) :-
    findall(person(Id, Town, Age), person(Id, Town, Age), People),
    findall(Town - Count, (bagof(Id, Age ^ member(person(Id, Town, Age), People), Ids), length(Ids, Count)), Towns),
    length(Towns, Groups),
    setof(Age, Id ^ Town ^ member(person(Id, Town, Age), People), Distinct),
    length(Distinct, Ages),
    findall(Town / Age - Id, member(person(Id, Town, Age), People), Pairs),
    keysort(Pairs, ByTown),
    nth1(500, ByTown, _ - Middle),
    predsort(by_age, People, [person(First, _, _)|_]),
    msort(Pairs, Sorted),
    foldl(insert, Pairs, leaf, Tree),
    aggregate_all(count, (member(Key - _, Sorted), holds(Tree, Key)), Found).

person(Id, Town, Age) :-
    between(1, 1000, Id),
    Place is Id * Id mod 11,
    nth0(Place, [ash, birch, cedar, elm, fir, hazel, larch, maple, oak, pine, yew], Name),
    District is Id mod 5,
    Town = town(Name, District),
    Age is Id * 37 mod 89.

by_age(Order, person(A, _, Young), person(B, _, Old)) :- compare(Order, Old - A, Young - B).

insert(Key - _, Tree, Larger) :- add(Tree, Key, Larger).
add(leaf, Key, node(leaf, Key, leaf)).
add(node(Left, Own, Right), Key, Tree) :- compare(Order, Key, Own), add(Order, Left, Own, Right, Key, Tree).
add(<, Left, Own, Right, Key, node(Larger, Own, Right)) :- add(Left, Key, Larger).
add(=, Left, Own, Right, _, node(Left, Own, Right)).
add(>, Left, Own, Right, Key, node(Left, Own, Larger)) :- add(Right, Key, Larger).

holds(node(Left, Own, Right), Key) :-
    ( Key == Own -> true ; Key @< Own -> holds(Left, Key) ; holds(Right, Key) ).
