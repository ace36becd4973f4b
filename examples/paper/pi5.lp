% Program 5 of the paper: a kernel with one long auxiliary rule.
p :- not p.
p :- not a, not c.
a :- not b.
b :- not a.
c :- not d.
d :- not c.
