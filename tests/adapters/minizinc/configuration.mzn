include "data.inc";
array[1..5] of var {1, 2, 4, 7}: part;
constraint forall(i in 1..4)(table([part[i], part[i + 1]], [| 1, 2 | 2, 4 | 4, 1 | 7, 7 | 2, 7 | 7, 4 | 3, 3 |]));
constraint part[2] in {1, 7} -> alldifferent(part[3..5]);
solve maximize sum(i in 1..5)(draw(i, -4, 6) * part[i]);
