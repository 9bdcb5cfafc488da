include "data.inc";
array[1..7] of var 0..30: s;
array[1..7] of var 0..5: d;
array[1..7] of var 1..3: r;
constraint forall(i in 1..7)(d[i] * r[i] = 2 * draw(i, 0, 2) + 2);
constraint cumulative(s, d, r, 4) /\ s[1] + d[1] <= s[4] /\ s[2] + d[2] <= s[7];
solve minimize max(i in 1..7)(s[i] + d[i]);
