% One nurse is on duty each night.
{ duty(N,D) : nurse(N) } = 1 :- night(D).
% Nobody works while away.
:- duty(N,D), awya(N,D).
% Nobody works two nights in a row.
:- duty(N,D), duty(M,D+1).
% Nobody works more than two nights.
:- nurse(N), #count { D : duty(N,D) } > 2.
#show duty/2.
