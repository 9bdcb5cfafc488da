include "data.inc";
array[1..5] of var opt 0..6: s;
constraint disjunctive(s, [draw(i, 1, 4) | i in 1..5]);
constraint cumulative(s, [draw(i, 1, 4) + 1 | i in 1..5], [draw(9 + i, 1, 3) | i in 1..5], 4);
solve maximize sum(i in 1..5)(draw(20 + i, 1, 9) * occurs(s[i]));
