% Place n queens on a chessboard so that none attacks another.
#const n = 8.

{ queen(Row,1..n) } = 1 :- Row = 1..n.
:- Column = 1..n, not #count { Row : queen(Row,Column) } = 1.
:- D = 2..2*n, #count { Row : queen(Row,D-Row) } > 1.
:- D = 1-n..n-1, #count { Row : queen(Row,Row+D) } > 1.
