% The same ward in a week when nobody is away.
nurse(ann; bob; eve).
night(1..5).
#defined away/2.
