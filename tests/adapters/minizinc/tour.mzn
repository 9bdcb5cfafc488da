include "data.inc";
array[1..6, 1..6] of int: far = array2d(1..6, 1..6, [draw(i, 1, 40) | i in 1..36]);
array[1..6] of var 1..6: next;
constraint circuit(next);
solve minimize sum(i in 1..6)(far[i, next[i]]);
