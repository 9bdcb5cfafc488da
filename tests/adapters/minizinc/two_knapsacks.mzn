include "data.inc";
array[1..14] of var bool: take;
constraint forall(r in 1..2)(sum(i in 1..14)(draw(20 * r + i, 1, 30) * take[i]) <= 90);
solve maximize sum(i in 1..14)(draw(i, 1, 50) * take[i]);
