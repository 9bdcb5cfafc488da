"""What several engines share: the SAT oracle, the LP, the OLL reformulation and their parts."""
