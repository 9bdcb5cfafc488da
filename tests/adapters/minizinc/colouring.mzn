include "data.inc";
array[1..9] of var 1..9: colour;
constraint forall(i, j in 1..9 where i < j /\ draw(9 * i + j, 0, 9) < 5)(colour[i] != colour[j]);
constraint seq_precede_chain(colour);
solve minimize nvalue(colour);
