#external s(2).
#external t.
#external neg(t).
#external s("a, b").
#external aux(1).
#external aux(2).
#external aux(3).
#external aux(4).
#external non(s(2)).
#external non(t).
#external non(-t).
#external non(s("a, b")).
#external aux(5).
#external aux(6).
#external aux(7).
#external aux(8).
#external aux(9).
#external aux(10).
#external aux(11).
fact(1).
aux(12).
r :- s(2).
q :- r, t.
r :- q.
aux(13) :- 1 <= #sum { 1,0 : s(2); 1,1 : t }.
u :- aux(13).
aux(15) :- not q, u.
aux(14).
-t :- neg(t).
#minimize { 0@1 }.
#minimize { 3@1,0 : u }.
#minimize { 0@0 }.
#minimize { 1@0,0 : not t }.
#show.
#show fact/1.
#show s/1.
#show -t : neg(t).
#show (1,x) : aux(15).
