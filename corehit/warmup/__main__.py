from corehit.warmup import warm_up

warm_up()
