from corehit.checker import propagation
from corehit.warmup import compile_side_by_side, warm_up

compile_side_by_side()
warm_up()
propagation.warm_up()
