% A database of facts: joins, negation and paths without cycles, by deep backtracking.

top :- result(_).

result(Trips-Pairs) :-
    findall(Cost, trip(oslo, cairo, [oslo], 0, Cost), Costs),
    length(Costs, Trips),
    findall(A-B, alike(A, B), Alike),
    length(Alike, Pairs).

trip(City, City, _, Cost, Cost).
trip(From, To, Seen, Before, Cost) :-
    From \== To,
    link(From, Via, Fare),
    \+ member(Via, Seen),
    After is Before + Fare,
    After < 1100,
    trip(Via, To, [Via|Seen], After, Cost).

link(A, B, Fare) :- flight(A, B, Fare).
link(A, B, Fare) :- flight(B, A, Fare).

alike(A, B) :-
    density(A, D), density(B, E), D > E, 4 * D < 5 * E, \+ link(A, B, _).

density(City, Density) :- people(City, People), area(City, Area), Density is People * 100 // Area.

flight(oslo, berlin, 110).   flight(oslo, london, 120).   flight(oslo, warsaw, 130).
flight(london, paris, 70).   flight(london, lisbon, 140). flight(london, berlin, 100).
flight(paris, madrid, 110).  flight(paris, rome, 120).    flight(paris, berlin, 90).
flight(berlin, warsaw, 60).  flight(berlin, vienna, 70).  flight(warsaw, vienna, 80).
flight(vienna, rome, 90).    flight(vienna, athens, 140). flight(vienna, sofia, 100).
flight(madrid, lisbon, 60).  flight(madrid, rome, 130).   flight(madrid, tunis, 150).
flight(rome, athens, 110).   flight(rome, tunis, 80).     flight(sofia, athens, 60).
flight(athens, cairo, 130).  flight(tunis, cairo, 190).   flight(sofia, cairo, 170).

people(oslo, 700).    people(berlin, 3600). people(london, 8900). people(warsaw, 1800).
people(paris, 2100).  people(lisbon, 550).  people(madrid, 3300). people(rome, 2800).
people(vienna, 1900). people(athens, 650).  people(sofia, 1250).  people(tunis, 640).
people(cairo, 9500).

area(oslo, 450).   area(berlin, 890). area(london, 1570). area(warsaw, 520). area(paris, 105).
area(lisbon, 100). area(madrid, 600). area(rome, 1290).   area(vienna, 410). area(athens, 40).
area(sofia, 490).  area(tunis, 210).  area(cairo, 3080).
