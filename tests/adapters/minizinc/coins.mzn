include "data.inc";
array[1..3] of var 0..400: count;
var int: paid = 100003 * count[1] + 7001 * count[2] + 293 * count[3];
constraint paid >= 2000000 + draw(1, 0, 900);
solve :: int_search(count, input_order, indomain_min) minimize paid + 50 * sum(count);
