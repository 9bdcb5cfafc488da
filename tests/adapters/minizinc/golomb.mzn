include "data.inc";
array[1..6] of var 0..30: mark;
constraint mark[1] = 0 /\ strictly_increasing(mark) /\ mark[2] != draw(1, 1, 3);
constraint alldifferent([mark[j] - mark[i] | i, j in 1..6 where i < j]);
solve minimize mark[6];
