% Pay 20 with the coins at hand. There is a mistake in it.
coin(c1,5). coin(c2,5). coin(c3,10).
{ pay(C) } :- coin(C,_).
:- #sum { V : pay(C), coin(C,V) } != 20.
