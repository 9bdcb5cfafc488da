predicate fzn_disjunctive_opt(array[int] of var opt int: s, array[int] of var int: d) =
    corehit_no_overlap([deopt(each) | each in s], d, [occurs(each) | each in s]);
