"""Nurse rostering, from schedulingbenchmarks.org. Shifts count from 1, and 0 is a day off."""

from itertools import groupby, pairwise
from typing import NamedTuple

import corehit

OFF = 0


class Contract(NamedTuple):
    most_shifts: dict[int, int]
    days_off: list[int]
    most_minutes: int
    least_minutes: int
    longest_run: int
    shortest_run: int
    shortest_rest: int
    most_weekends: int


class Roster:
    unit = 1

    def __init__(self, text):
        sections = {}
        for line in map(str.strip, text.splitlines()):
            if line.startswith("SECTION_"):
                rows = sections[line.removeprefix("SECTION_")] = []
            elif line and line[0] != "#":
                rows.append(line.split(","))
        shifts = {row[0]: number for number, row in enumerate(sections["SHIFTS"], 1)}
        people = {row[0]: number for number, row in enumerate(sections["STAFF"])}
        days_off = {name: [int(day) for day in days if day] for name, *days in sections["DAYS_OFF"]}
        self.days = range(int(sections["HORIZON"][0][0]))
        self.saturdays = self.days[5::7]
        self.minutes = {shifts[name]: int(minutes) for name, minutes, _ in sections["SHIFTS"]}
        self.banned = [
            (shifts[name], shifts[later])
            for name, _, others in sections["SHIFTS"]
            for later in filter(None, others.split("|"))
        ]
        self.contracts = []
        for name, limits, *numbers in sections["STAFF"]:
            most = {shifts[key]: int(n) for key, n in (it.split("=") for it in limits.split("|"))}
            self.contracts.append(Contract(most, days_off.get(name, []), *map(int, numbers)))
        self.requests = [
            (people[name], int(day), shifts[shift], kind == "ON", int(weight))
            for kind in ("ON", "OFF")
            for name, day, shift, weight in sections[f"SHIFT_{kind}_REQUESTS"]
        ]
        self.cover = [
            (int(day), shifts[shift], *map(int, numbers))
            for day, shift, *numbers in sections["COVER"]
        ]
        """With the people that are needed, and the costs of one too few and of one too many."""

    def state(self, model):
        plan = [
            [model.choice(f"{person}, {day}", [OFF, *self.minutes]) for day in self.days]
            for person in range(len(self.contracts))
        ]
        has = [[[day == shift for shift in day.values] for day in row] for row in plan]
        for row, contract in zip(has, self.contracts, strict=True):
            for clause in self._clauses(row, contract):
                model.require(corehit.any_of(clause))
            weekends = [~row[day][OFF] | ~row[day + 1][OFF] for day in self.saturdays]
            for limit in self._limits(row, contract, weekends):
                model.require(limit)
        for person, day, shift, is_wanted, weight in self.requests:
            works = has[person][day][shift]
            model.prefer(works if is_wanted else ~works, weight=weight)
        for day, shift, needed, under, over in self.cover:
            short = model.integer(f"short {day}, {shift}", 0, needed)
            extra = model.integer(f"extra {day}, {shift}", 0, len(plan) - needed)
            model.require(sum(row[day][shift] for row in has) + short - extra == needed)
            model.minimise(under * short + over * extra)
        return [day for row in plan for day in row]

    def state_for_cp_sat(self, model):
        has = [
            [[model.new_bool_var("") for _ in [OFF, *self.minutes]] for _ in self.days]
            for _ in self.contracts
        ]
        for row, contract in zip(has, self.contracts, strict=True):
            for day in row:
                model.add_exactly_one(day)
            for clause in self._clauses(row, contract):
                model.add_bool_or(clause)
            weekends = [model.new_bool_var("") for _ in self.saturdays]
            for weekend, day in zip(weekends, self.saturdays, strict=True):
                model.add_max_equality(weekend, [~row[day][OFF], ~row[day + 1][OFF]])
            for limit in self._limits(row, contract, weekends):
                model.add(limit)
        costs = []
        for person, day, shift, is_wanted, weight in self.requests:
            works = has[person][day][shift]
            costs.append(weight * (1 - works if is_wanted else works))
        for day, shift, needed, under, over in self.cover:
            short = model.new_int_var(0, needed, "")
            extra = model.new_int_var(0, len(has) - needed, "")
            model.add(sum(row[day][shift] for row in has) + short - extra == needed)
            costs.append(under * short + over * extra)
        model.minimize(sum(costs))
        return [sum(shift * day[shift] for shift in self.minutes) for row in has for day in row]

    def cost(self, shifts):
        length = len(self.days)
        plan = [shifts[first : first + length] for first in range(0, len(shifts), length)]
        for row, contract in zip(plan, self.contracts, strict=True):
            assert not set(pairwise(row)).intersection(self.banned)
            assert all(row.count(shift) <= most for shift, most in contract.most_shifts.items())
            assert all(row[day] == OFF for day in contract.days_off)
            minutes = sum(self.minutes.get(shift, 0) for shift in row)
            assert contract.least_minutes <= minutes <= contract.most_minutes
            runs = [(works, len([*run])) for works, run in groupby(row, bool)]
            assert all(days <= contract.longest_run for works, days in runs if works)
            for works, days in runs[1:-1]:
                assert days >= (contract.shortest_run if works else contract.shortest_rest)
            assert sum(any(row[day : day + 2]) for day in self.saturdays) <= contract.most_weekends
        cost = sum(
            weight
            for person, day, shift, is_wanted, weight in self.requests
            if (plan[person][day] == shift) != is_wanted
        )
        for day, shift, needed, under, over in self.cover:
            present = sum(row[day] == shift for row in plan)
            cost += under * max(0, needed - present) + over * max(0, present - needed)
        return cost

    def _clauses(self, row, contract):
        """Over one person's literals, by day and shift."""
        rests, works = [day[OFF] for day in row], [~day[OFF] for day in row]
        yield from ([rests[day]] for day in contract.days_off)
        for today, tomorrow in pairwise(row):
            yield from ([~today[shift], ~tomorrow[later]] for shift, later in self.banned)
        for first in range(len(row) - contract.longest_run):
            yield rests[first : first + contract.longest_run + 1]
        for inner, outer, least in (
            (rests, works, contract.shortest_run),
            (works, rests, contract.shortest_rest),
        ):
            for length in range(1, least):
                for day in range(1, len(row) - length):
                    yield [outer[day - 1], *inner[day : day + length], outer[day + length]]

    def _limits(self, row, contract, weekends):
        for shift, most in contract.most_shifts.items():
            yield sum(day[shift] for day in row) <= most
        minutes = sum(length * day[shift] for day in row for shift, length in self.minutes.items())
        yield minutes >= contract.least_minutes
        yield minutes <= contract.most_minutes
        yield sum(weekends) <= contract.most_weekends
