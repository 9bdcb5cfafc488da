include "data.inc";
array[1..4, 1..4] of int: far = array2d(1..4, 1..4, [draw(i, 0, 9) | i in 1..16]);
array[1..4] of var 1..4: at;
array[1..4] of var 1..4: who;
constraint inverse(at, who) /\ who[at[1] mod 4 + 1] != 2;
solve minimize sum(i, j in 1..4 where i < j)(draw(30 + 4 * i + j, 0, 5) * far[at[i], at[j]]);
