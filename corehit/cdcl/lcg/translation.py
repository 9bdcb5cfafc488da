"""From a problem's constraints to edges, rows and propagators.

The Booleans and integers that this adds have a value in every solution, so what is learned of the
problem's own holds in all of them.
"""

from itertools import count
from typing import Any

import numpy as np

from corehit.base import constraints as whole, tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Clauses, Indices
from corehit.base.linear_rows import LinearRows
from corehit.cdcl.lcg import state as kinds
from corehit.cdcl.lcg.state import ALWAYS, CHEAP, COSTLY, DEARER, Theory
from corehit.cdcl.lcg.tables import Tables

Times = dict[str, Indices]
"""The columns of some tasks."""


def codes(signed: Any) -> Indices:
    """Of literals or operands."""
    signed = np.asarray(signed, np.int64)
    return np.asarray(2 * np.abs(signed) + (signed < 0))


class Translation:
    def __init__(
        self, variable_count: int, constraints: whole.Constraints, disabled: tuple[str, ...] = ()
    ) -> None:
        self.variable_count, self._disabled = variable_count, disabled
        self.clauses: list[list[int]] = []
        self.followers: list[int] = []
        """Booleans that follow from the integers, and so are decided after them."""
        self.domains: list[list[int]] = [[0, 0], *constraints.domains.tolist()]
        self._bound_literals = [constraints.bound_literals]
        self._tables = Tables()
        self._task_starts: list[int] = []
        self._resource_starts: list[int] = []
        self._add_rows(constraints.rows)
        self._add_sums(constraints.sums, codes(constraints.conditions))
        for each in constraints.globals:
            check_cancelled()
            self._add_global(each)

    def new_integer(self, low: int, high: int) -> int:
        self.domains.append([low, high])
        return len(self.domains) - 1

    def add_row(self, literals: dict[int, int], operands: dict[int, int], limit: int) -> None:
        """With those coefficients, of any sign, they add up to at most the limit."""
        coefficients = np.array([*literals.values(), *operands.values()], np.int64)
        terms = codes([*literals, *operands]) ^ (coefficients < 0)
        is_literal = np.arange(len(terms)) < len(literals)
        self._tables.add_rows(
            np.zeros(len(terms), np.int64),
            [limit - sum(min(0, each) for each in literals.values())],
            coefficient=np.abs(coefficients),
            literal=terms * is_literal,
            operand=terms * ~is_literal,
        )

    def finish(self) -> tuple[Theory, Clauses, Indices]:
        """With the clauses to add, and the integers that are the starts of tasks."""
        domains = np.array(self.domains, np.int64)
        self._add_start_literals(domains)
        bound_literals = self._distinct_bound_literals(domains)
        theory = self._tables.finish(self.variable_count, domains, bound_literals)
        edges = theory.edges
        is_ordering = (edges["condition"] != ALWAYS) & (edges["length"] > 0)
        starts = np.unique([*self._task_starts, *(edges["tail"][is_ordering] // 2)])
        return theory, Clauses.from_lists(self.clauses), starts.astype(np.int64)

    def _new_booleans(self, size: int) -> Indices:
        self.variable_count += size
        return np.arange(self.variable_count - size, self.variable_count) + 1

    def _range(self, operand: int) -> tuple[int, int]:
        low, high = self.domains[abs(operand)]
        return (low, high) if operand > 0 else (-high, -low)

    def _add_rows(self, rows: LinearRows) -> None:
        """At least so much is true, so at most the rest is false."""
        owners, limits = rows.terms.owners, -rows.least
        np.add.at(limits, owners, rows.coefficients)
        false, no_views = codes(-rows.terms.literals), np.zeros(len(owners), np.int64)
        self._tables.add_rows(
            owners, limits, coefficient=rows.coefficients, literal=false, operand=no_views
        )

    def _add_sums(self, sums: LinearRows, conditions: Indices) -> None:
        is_difference, firsts = sums.terms.lengths == 2, sums.terms.starts[:-1]
        pairs = firsts[is_difference]
        is_difference[is_difference] = sums.coefficients[pairs] == sums.coefficients[pairs + 1]
        pairs, views = firsts[is_difference], codes(sums.terms.literals)
        gaps = -(-sums.least[is_difference] // sums.coefficients[pairs])
        gaps = gaps.clip(-3 * whole.LARGEST_VALUE, 3 * whole.LARGEST_VALUE)
        later, earlier = views[pairs], views[pairs + 1] ^ 1
        self._tables.add_differences(later, earlier, gaps, conditions[is_difference])
        rest = sums.select(~is_difference)
        self._tables.add_rows(
            rest.terms.owners,
            (-rest.least).clip(-2 * whole.LARGEST_VALUE, 2 * whole.LARGEST_VALUE),
            conditions[~is_difference],
            coefficient=rest.coefficients,
            literal=np.zeros(len(rest.coefficients), np.int64),
            operand=codes(-rest.terms.literals),
        )

    def _add_global(self, constraint: whole.Global) -> None:
        tables = self._tables
        match constraint:
            case whole.Maximum(target, items):
                selectors = self._new_booleans(len(items)).tolist()
                self.clauses.append(selectors)
                self.followers += selectors
                tables.add_differences(codes(target), codes(items), 0, ALWAYS)
                self._add_selection(codes(-target), codes(selectors), codes(items) ^ 1)
            case whole.Element(target, selectors, items):
                if ALWAYS not in selectors:
                    self.clauses.append(list(selectors))
                for sign in (0, 1):
                    self._add_selection(codes(target) ^ sign, codes(selectors), codes(items) ^ sign)
            case whole.Product(target, left, right):
                views = codes([left, -left, right, -right, target, -target])
                tables.add_propagator(kinds.PRODUCT, CHEAP, tables.add_terms(views), (), views)
            case whole.AllDifferent(condition, items):
                both, code = np.append(codes(items), codes(items) ^ 1), int(codes(condition))
                for views in (codes(items), codes(items) ^ 1):
                    span = tables.add_terms(views)
                    tables.add_propagator(kinds.HALL, COSTLY, span, [code], both, condition=code)
            case whole.Matching(condition, variables) if "hall_sets" in self._disabled:
                self._add_at_most_ones(condition, variables)
            case whole.Matching():
                self._add_matching(constraint)
            case whole.NoOverlap(tasks) if len(tasks) > tuning.LCG_MAX_PAIRED_TASKS:
                one = self.new_integer(1, 1)
                self._add_cumulative(whole.Cumulative(tasks, (one,) * len(tasks), one))
            case whole.NoOverlap(tasks):
                self._add_no_overlap(tasks)
            case whole.Cumulative():
                self._add_cumulative(constraint)
            case whole.Expansion():
                self._add_expansion(constraint)

    def _add_selection(self, target: Any, selectors: Indices, items: Indices) -> None:
        """Under each selector, the target is at least its item."""
        self._tables.add_differences(target, items, 0, selectors)
        span = self._tables.add_terms(items, selectors)
        self._tables.add_propagator(
            kinds.SELECTION, CHEAP, span, selectors ^ 1, items, target=int(target)
        )

    def _add_at_most_ones(self, condition: int, variables: Any) -> None:
        pairs = np.array([pair for each in variables for pair in each], np.int64).reshape(-1, 2)
        (values, literals), ones = pairs.T, np.ones(len(pairs), np.int64)
        limits = np.ones(values.max(initial=0) + 1, np.int64)
        self._tables.add_rows(
            values,
            limits,
            codes(condition),
            coefficient=ones,
            literal=codes(literals),
            operand=0 * ones,
        )

    def _add_matching(self, matching: whole.Matching) -> None:
        tables, lengths = self._tables, np.array([*map(len, matching.variables)], np.int64)
        pairs = np.array([pair for each in matching.variables for pair in each], np.int64)
        if not len(pairs):
            return
        values, literals = np.unique(pairs[:, 0], return_inverse=True)[1], codes(pairs[:, 1])
        numbers, ends = tables.arcs.size + np.arange(len(pairs)), np.cumsum(lengths)
        order, following = np.argsort(values, kind="stable"), np.zeros(len(pairs), np.int64)
        is_first = np.diff(values[order], prepend=-1) != 0
        following[order[:-1]] = np.where(is_first[1:], 0, numbers[order[1:]])
        first = tables.nodes.add(
            len(lengths), first_arc=numbers[0] + ends - lengths, end_arc=numbers[0] + ends
        )
        span, code = range(first, tables.nodes.size), int(codes(matching.condition))
        values += tables.nodes.add(int(is_first.sum()), first_arc=numbers[order[is_first]])
        owners = np.repeat(span, lengths)
        tables.arcs.add(
            len(pairs), literal=literals, variable=owners, value=values, next_arc=following
        )
        wakes = np.append(literals ^ 1, code)
        tables.add_propagator(kinds.MATCHING, COSTLY, span, wakes, (), condition=code)

    def _add_expansion(self, expansion: whole.Expansion) -> None:
        """Digits that are the integer's bound literals need nothing more."""
        integer, digits, weights, least = expansion
        self.followers += map(abs, digits)
        given = self._bound_literals[0]
        if self.domains[integer] == [least, least + len(digits)] and set(weights) <= {1}:
            own = {(literal, value) for literal, _, value in given[given[:, 1] == integer].tolist()}
            if own.issuperset(zip(digits, count(least + 1))):
                return
        for sign in (1, -1):
            terms = {digit: sign * weight for digit, weight in zip(digits, weights, strict=True)}
            self.add_row(terms, {integer: -sign}, -sign * least)

    def _times(self, tasks: tuple[whole.Task, ...]) -> Times:
        ends, offsets = [], []
        for start, duration, _ in tasks:
            (earliest, latest), (shortest, longest) = self._range(start), self._range(duration)
            is_fixed = shortest == longest
            ends.append(
                start if is_fixed else self.new_integer(earliest + shortest, latest + longest)
            )
            offsets.append(shortest if is_fixed else 0)
            for sign in () if is_fixed else (1, -1):
                self._add_sums(*_sum([sign * ends[-1], -sign * start, -sign * duration]))
        starts, durations, presences = codes(tasks).reshape(-1, 3).T
        self._task_starts += (starts // 2).tolist()
        return {
            "start": starts,
            "start_offset": np.zeros(len(tasks), np.int64),
            "minus_end": codes(ends) ^ 1,
            "minus_end_offset": -np.array(offsets, np.int64),
            "duration": durations,
            "presence": presences,
        }

    def _add_both_ways(
        self, kind: int, queue: int, times: Times, *views: Indices, **to: int
    ) -> None:
        """A propagator on the tasks, and one on their mirror image."""
        tables, start, minus_end = self._tables, times["start"], times["minus_end"]
        wakes = np.unique(np.concatenate([start, minus_end, times["duration"], *views]))
        mirror = times | {"start": minus_end, "start_offset": times["minus_end_offset"]}
        mirror |= {"minus_end": start, "minus_end_offset": times["start_offset"]}
        for each in (times, mirror):
            span = range(tables.tasks.add(len(start), **each), tables.tasks.size)
            tables.add_propagator(kind, queue, span, times["presence"], wakes, **to)

    def _add_no_overlap(self, tasks: tuple[whole.Task, ...]) -> None:
        """A Boolean for the order of each pair, or two if the pair need not be present."""
        times = self._times(tasks)
        one, other = np.triu_indices(len(tasks), 1)
        presences = np.array([task.presence for task in tasks], np.int64)
        is_optional = (presences[one] != ALWAYS) | (presences[other] != ALWAYS)
        before = self._new_booleans(len(one))
        after = -before
        after[is_optional] = self._new_booleans(int(is_optional.sum()))
        choices = np.column_stack([before, after, -presences[one], -presences[other]])
        self.clauses += [[*filter(None, clause)] for clause in choices[is_optional].tolist()]
        ends, gaps = times["minus_end"] ^ 1, -times["minus_end_offset"]
        for first, second, literals in ((one, other, before), (other, one, after)):
            later = times["start"][second]
            self._tables.add_differences(later, ends[first], gaps[first], codes(literals))
        if len(tasks) > 2 and "edge_finding" not in self._disabled:
            self._add_both_ways(kinds.EDGE_FINDING, COSTLY, times)

    def _add_cumulative(self, resource: whole.Cumulative) -> None:
        used = [each for each in zip(*resource[:2], strict=True) if self._range(each[1])[1] > 0]
        if not used:
            return
        tasks, demands = zip(*used, strict=True)
        times, capacity = (
            self._times(tasks) | {"demand": codes(demands)},
            codes([resource.capacity]),
        )
        self._tables.add_differences(capacity, times["demand"], 0, times["presence"])
        views = times["start"] ^ 1, times["minus_end"] ^ 1, times["demand"], capacity ^ 1
        self._add_both_ways(kinds.TIMETABLE, DEARER, times, *views, target=int(capacity[0]))
        self._resource_starts += (times["start"] // 2).tolist()
        reach = max(abs(end) for task in tasks for each in task[:2] for end in self._range(each))
        most = sum(self._range(each)[1] for each in (*demands, resource.capacity))
        if 4 * reach * most < whole.LARGEST_VALUE and "energy" not in self._disabled:
            span = range(self._tables.tasks.size - len(tasks), self._tables.tasks.size)
            wakes = np.concatenate(
                [times["start"], times["minus_end"], times["duration"], *views[2:]]
            )
            self._tables.add_propagator(
                kinds.ENERGY, COSTLY, span, times["presence"], wakes, target=int(capacity[0])
            )

    def _add_start_literals(self, domains: Indices) -> None:
        """A resource has no Booleans of its own, so lemmas need its starts' bounds as literals."""
        starts = np.unique(np.array(self._resource_starts, np.int64))
        widths = domains[starts, 1] - domains[starts, 0]
        if widths.sum(dtype=float) <= tuning.LCG_MAX_START_LITERALS:
            for integer, width in zip(starts.tolist(), widths.tolist(), strict=True):
                values = domains[integer, 0] + 1 + np.arange(width)
                columns = self._new_booleans(width), np.full(width, integer), values
                self._bound_literals.append(np.column_stack(columns))

    def _distinct_bound_literals(self, domains: Indices) -> Indices:
        """Coded, within their domains, and each of a variable of its own."""
        literals, integers, values = np.concatenate(self._bound_literals).T
        is_true, is_false = values <= domains[integers, 0], values > domains[integers, 1]
        self.clauses += np.append(literals[is_true], -literals[is_false])[:, None].tolist()
        kept = np.column_stack([literals, integers, values])[~is_true & ~is_false]
        is_repeat = np.ones(len(kept), np.bool_)
        is_repeat[np.unique(np.abs(kept[:, 0]), return_index=True)[1]] = False
        copies = self._new_booleans(int(is_repeat.sum()))
        for sign in (1, -1):
            self.clauses += (sign * np.column_stack([kept[is_repeat, 0], -copies])).tolist()
        kept[is_repeat, 0] = copies
        return np.column_stack([codes(kept[:, 0]), 2 * kept[:, 1], kept[:, 2]])


def _sum(operands: list[int]) -> tuple[LinearRows, Indices]:
    """They add up to 0 or more, always."""
    ones, zero = np.ones(len(operands), np.int64), np.zeros(1, np.int64)
    return LinearRows(Clauses.from_lists([operands]), ones, zero), zero
