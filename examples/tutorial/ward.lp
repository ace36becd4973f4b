% Three nurses, five nights, and the nights on which each is away.
nurse(ann; bob; eve).
night(1..5).
away(ann,1). away(bob,3). away(eve,3). away(eve,4).
