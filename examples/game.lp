% A position is won if some move leads to one that is not. These moves leave no answer set.
move(rock,paper). move(paper,scissors). move(scissors,rock).
move(start,finish).

win(X) :- move(X,Y), not win(Y).
