from corehit.warmup import compile_side_by_side, warm_up

compile_side_by_side()
warm_up()
