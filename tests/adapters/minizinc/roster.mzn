include "data.inc";
array[1..2, 1..6] of var 1..3: shift;
constraint forall(p in 1..2)(regular(shift[p, ..], 3, 3, [| 1, 2, 3 | 1, 3, 3 | 1, 0, 0 |], 1, 1..3));
constraint global_cardinality_low_up(array1d(shift), [1, 2, 3], [3, 2, 2], [6, 5, 5]);
solve minimize sum(p in 1..2, d in 1..6)(shift[p, d] != draw(6 * p + d, 1, 3));
