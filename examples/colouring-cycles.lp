% 3-colouring as Costantini and Provetti write it, with cycles in place of choices and constraints.
% Its ground rules are a kernel as they stand.
color(N,red)   :- node(N), not color(N,green), not color(N,blue).
color(N,green) :- node(N), not color(N,red),   not color(N,blue).
color(N,blue)  :- node(N), not color(N,red),   not color(N,green).

n_color(N,C) :- node(N), C = (red; green; blue), not color(N,C).

edge_ko(U,V) :- edge(U,V), C = (red; green; blue), not n_color(U,C), not n_color(V,C).
edge_ok(U,V) :- edge(U,V), not edge_ok(U,V).
edge_ok(U,V) :- edge(U,V), not edge_ko(U,V).

#show color/2.
