include "data.inc";
array[1..4] of var 0..4: x;
array[1..4] of var 0..12: y;
array[1..4] of int: h = [draw(9 + i, 1, 4) | i in 1..4];
constraint diffn(x, y, [draw(i, 2, 4) | i in 1..4], h) /\ lex_less([x[1], y[1]], [x[2], y[2]]);
solve minimize max(i in 1..4)(y[i] + h[i]);
