% The shortest round trip through n cities, which lie scattered over a square.
#const n = 8.
city(C, (37*C*C + 11*C) \ 101, (53*C*C*C + 29*C) \ 103) :- C = 1..n.
distance(A,B,|X-U| + |Y-V|) :- city(A,X,Y), city(B,U,V), A != B.

{ go(A,B) : distance(A,B,_) } = 1 :- city(A,_,_).
{ go(A,B) : distance(A,B,_) } = 1 :- city(B,_,_).

visited(B) :- go(1,B).
visited(B) :- visited(A), go(A,B).
:- city(C,_,_), not visited(C).

#minimize { D,A : go(A,B), distance(A,B,D) }.
#show go/2.
