include "data.inc";
array[1..7] of var 1..7: q;
constraint alldifferent(q) /\ alldifferent([q[i] + i | i in 1..7]) /\ alldifferent([q[i] - i | i in 1..7]);
solve minimize sum(i in 1..7)(draw(i, -5, 5) * q[i]);
