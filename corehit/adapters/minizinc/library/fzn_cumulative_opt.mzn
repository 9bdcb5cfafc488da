predicate fzn_cumulative_opt(array[int] of var opt int: s, array[int] of var int: d, array[int] of var int: r, var int: b) =
    corehit_cumulative([deopt(each) | each in s], d, [occurs(each) | each in s], r, b);
