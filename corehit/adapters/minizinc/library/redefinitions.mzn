% Sets become arrays of Booleans.
include "nosets.mzn";

% Tasks have a start, a duration and a presence.
predicate corehit_no_overlap(array[int] of var int: s, array[int] of var int: d, array[int] of var bool: p);
predicate corehit_cumulative(array[int] of var int: s, array[int] of var int: d, array[int] of var bool: p,
                             array[int] of var int: r, var int: b);
predicate corehit_table(array[int] of var int: x, array[int] of int: cells);
