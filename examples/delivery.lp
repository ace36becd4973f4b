% A van must reach every stop, but cannot.
stop(bakery; school; mill).
road(depot,bakery). road(bakery,school). road(mill,school).

{ drive(A,B) } :- road(A,B).
reached(depot).
reached(B) :- reached(A), drive(A,B).
:- stop(S), not reached(S).

#show drive/2.
