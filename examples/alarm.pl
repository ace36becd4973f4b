% Pearl's burglar alarm (Probabilistic Reasoning in Intelligent Systems, 1988), with the numbers that
% Russell and Norvig give it. Both neighbours have called.
0.001::burglary.
0.002::earthquake.

0.95::alarm :- burglary, earthquake.
0.94::alarm :- burglary, \+ earthquake.
0.29::alarm :- \+ burglary, earthquake.
0.001::alarm :- \+ burglary, \+ earthquake.

hears(john, 0.9, 0.05).
hears(mary, 0.7, 0.01).
P::calls(X) :- alarm, hears(X, P, _).
P::calls(X) :- \+ alarm, hears(X, _, P).

evidence(calls(john)).
evidence(calls(mary)).
query(burglary).
query(earthquake).
