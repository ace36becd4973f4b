% Cycles that visit every node of an undirected graph once.
{ use(U,V) } :- edge(U,V).
:- node(N), not #count { V : use(N,V); U : use(U,N) } = 2.

reached(First) :- First = #min { N : node(N) }.
reached(V) :- reached(U), use(U,V).
reached(U) :- reached(V), use(U,V).
:- node(N), not reached(N).

#show use/2.
