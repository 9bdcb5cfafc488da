include "data.inc";
var -20..20: x;
var -6..6: y;
var 0..3: e;
constraint x mod y = draw(1, -2, -1) \/ x div y = draw(2, -4, -2);
solve minimize abs(x * y - draw(3, 5, 60)) + (pow(y, 3) + e) mod 7 + x div 3;
