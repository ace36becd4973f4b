% Program 6 of the paper: a 3-kernel with one AND handle and one OR handle.
a :- not b.
b :- not a.
p :- not p, not b.
q :- not q.
q :- not a.
