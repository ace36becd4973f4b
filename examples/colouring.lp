% Colour the nodes of a graph so that no edge joins two of the same colour.
colour(red; green; blue).

{ color(N,C) : colour(C) } = 1 :- node(N).
:- edge(U,V), color(U,C), color(V,C).

#show color/2.
