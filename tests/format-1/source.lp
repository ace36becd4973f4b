% Release 0.1.0 wrote the other files in this folder from this program. They must never be updated.
{ s("a, b"; 2); -t; t } 2.
fact(1).
u :- 1 { s(2); t }.
r :- s(2). r :- q. q :- r, t.
:~ u. [3@1]
:~ not t. [1]
#show s/1. #show -t/0. #show fact/1. #show (1,x) : u, not q.
