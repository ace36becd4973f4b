aux(5) :- not non(t), not non(-t), not aux(5).
non(s(2)) :- not s(2).
s(2) :- not non(s(2)).
non(t) :- not t.
t :- not non(t).
non(-t) :- not neg(t).
neg(t) :- not non(-t).
non(s("a, b")) :- not s("a, b").
s("a, b") :- not non(s("a, b")).
aux(1) :- not non(-t).
aux(1) :- not non(s("a, b")).
aux(2) :- not non(-t), not non(s("a, b")).
aux(8) :- not aux(1).
aux(3) :- not non(t), not aux(8).
aux(9) :- not aux(2).
aux(3) :- not aux(9).
aux(4) :- not non(t), not aux(9).
aux(10) :- not aux(3).
aux(6) :- not non(s(2)), not aux(6), not aux(10).
aux(11) :- not aux(4).
aux(7) :- not aux(7), not aux(11).
