% One nurse is on duty each night, chosen among those who are not away.
{ duty(N,D) : nurse(N), not away(N,D) } = 1 :- night(D).
% Nobody works two nights in a row.
:- duty(N,D), duty(N,D+1).
% Nobody works more than two nights.
:- nurse(N), 2 { duty(N,D) : night(D) }.
#show duty/2.
