% Here a task of no duration may not lie inside another either.
predicate fzn_disjunctive_strict(array[int] of var int: s, array[int] of var int: d) =
    corehit_no_overlap(s, d, [true | i in index_set(s)]) /\
    forall(i, j in index_set(s) where i < j /\ (lb(d[i]) <= 0 \/ lb(d[j]) <= 0))(
        s[i] + d[i] <= s[j] \/ s[j] + d[j] <= s[i]);
