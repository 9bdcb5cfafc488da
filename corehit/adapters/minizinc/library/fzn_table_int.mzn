predicate fzn_table_int(array[int] of var int: x, array[int, int] of int: t) = corehit_table(x, array1d(t));
