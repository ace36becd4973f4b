% A grid graph with w columns and n rows.
#const n = 6.
#const w = n.
node((1..w,1..n)).
edge((X,Y),(X+1,Y)) :- node((X,Y)), X < w.
edge((X,Y),(X,Y+1)) :- node((X,Y)), Y < n.
