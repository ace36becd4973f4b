% The sets of working links under which the first node of a network reaches the last.
{ up(U,V) } :- edge(U,V).

reached(First) :- First = #min { N : node(N) }.
reached(V) :- reached(U), up(U,V).
reached(U) :- reached(V), up(U,V).
:- Last = #max { N : node(N) }, not reached(Last).

#show up/2.
