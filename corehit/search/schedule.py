"""Which engines run, and when. (First cut: equal shares.)"""

from corehit.options import Options
from corehit.problem import Problem


class Schedule:
    def __init__(self, problem: Problem, options: Options, threads: int, seat: int) -> None:
        names = ["oll", "ihs", "mip"] if options.engine == "hybrid" else [options.engine]
        if options.engine in ("ihs", "mip") and (options.exact or problem.total_weight > 10**9):
            names.append("oll")
        self.seconds = dict.fromkeys(names, 0.0)
        self._active = names
        self._threads = threads

    def choose(self) -> list[str]:
        return sorted(self._active, key=lambda name: self.seconds[name] // 0.1)[: self._threads]

    def charge(self, name: str, seconds: float) -> None:
        self.seconds[name] += seconds

    def credit(self, name: str, share_of_gap: float) -> None:
        pass

    def retire(self, name: str) -> None:
        self._active.remove(name)
