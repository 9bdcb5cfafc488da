include "data.inc";
array[1..10] of var bool: b;
constraint xorall(b[1..5]) /\ (b[6] <-> b[7] xor b[1]) /\ (b[8] < b[9] \/ not b[2]);
constraint forall(i in 1..12)(b[draw(i, 1, 10)] \/ not b[draw(20 + i, 1, 10)] \/ b[draw(40 + i, 1, 10)]);
solve minimize sum(i in 1..10)(draw(60 + i, -3, 9) * b[i]) + if b[b[3] + 2 * b[4] + 1] then 3 else 0 endif;
