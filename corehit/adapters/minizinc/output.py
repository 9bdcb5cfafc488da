"""What a FlatZinc solver prints."""

from corehit.base.result import Result
from corehit.formats.flatzinc import FlatZinc


def solution_text(flatzinc: FlatZinc, result: Result) -> str:
    lines = []
    for name, (index_sets, item) in flatzinc.outputs.items():
        text = str(result.value(item)).lower()
        if sets := "".join(f"{each.start}..{each.stop - 1}, " for each in index_sets):
            text = f"array{len(index_sets)}d({sets}{text})"
        lines.append(f"{name} = {text};\n")
    return "".join(lines) + "----------\n"


def verdict_text(has_solution: bool, is_complete: bool) -> str:
    if has_solution:
        return "==========\n" if is_complete else ""
    return "=====UNSATISFIABLE=====\n" if is_complete else "=====UNKNOWN=====\n"


def statistics_text(flatzinc: FlatZinc, result: Result, solution_count: int) -> str:
    stats = {"nSolutions": solution_count, **result.stats}
    stats["solveTime"] = stats.pop("seconds", 0)
    if result.objectives:
        sign = -1 if flatzinc.goal == "maximize" else 1
        stats["objective"] = int(result.objectives["objective"])
        stats["objectiveBound"] = sign * int(result.lower_bound)
    lines = (f"%%%mzn-stat: {name}={value}\n" for name, value in stats.items())
    return "".join(lines) + "%%%mzn-stat-end\n"
