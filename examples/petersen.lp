% The Petersen graph: 120 colourings with three colours, and no Hamiltonian cycle.
node(0..9).
edge(I,(I+1)\5) :- I = 0..4.
edge(I,I+5) :- I = 0..4.
edge(I+5,(I+2)\5+5) :- I = 0..4.
