include "data.inc";
array[1..4, 1..3] of int: d = array2d(1..4, 1..3, [draw(i, 1, 90) | i in 1..12]);
array[1..4, 1..3] of var 0..1000: s;
constraint forall(j in 1..4, k in 1..2)(s[j, k] + d[j, k] <= s[j, k + 1]);
constraint forall(m in 0..2)(disjunctive(
    [s[j, k] | j in 1..4, k in 1..3 where (j + k) mod 3 = m], [d[j, k] | j in 1..4, k in 1..3 where (j + k) mod 3 = m]));
solve :: int_search(array1d(s), smallest, indomain_min) minimize max(j in 1..4)(s[j, 3] + d[j, 3]);
