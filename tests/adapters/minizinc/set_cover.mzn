include "data.inc";
var set of 1..9: chosen;
constraint forall(i in 1..10)(card(chosen intersect {draw(i, 1, 9), draw(20 + i, 1, 9)}) >= 1);
solve minimize sum(i in chosen)(draw(40 + i, 1, 9));
