% The Towers of Hanoi, with as many steps as it takes. Disc 1 is the smallest.
#include <incmode>.
#const discs = 5.

peg(left; middle; right).
disc(1..discs).
on(D,left,0) :- disc(D).

#program step(t).
{ move(D,P,t) : disc(D), peg(P) } = 1.
moved(D,t) :- move(D,_,t).
on(D,P,t) :- move(D,P,t).
on(D,P,t) :- on(D,P,t-1), not moved(D,t).

% A disc is blocked on a peg that has a smaller one.
blocked(D+1,P,t) :- on(D,P,t-1), disc(D+1).
blocked(D+1,P,t) :- blocked(D,P,t), disc(D+1).
:- moved(D,t), on(D,P,t-1), blocked(D,P,t).
:- move(D,P,t), blocked(D,P,t).
:- move(D,P,t), on(D,P,t-1).
% This follows from the rest, and speeds up the search.
:- disc(D), not { on(D,P,t) : peg(P) } = 1.

#program check(t).
:- query(t), disc(D), not on(D,right,t).

#show move/3.
