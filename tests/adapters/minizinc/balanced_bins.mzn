include "data.inc";
array[1..7] of var 1..3: bin;
array[1..3] of var 0..99: load;
constraint bin_packing_load(load, bin, [draw(i, 3, 20) | i in 1..7]);
solve minimize max(load) - min(load);
