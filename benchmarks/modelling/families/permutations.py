"""Problems that rest on all-different."""

from itertools import combinations, product

import corehit


def square_matrices(text):
    size, *numbers = map(int, text.split())
    rows = [numbers[first : first + size] for first in range(0, len(numbers), size)]
    return [rows[first : first + size] for first in range(0, len(rows), size)]


class Assignment:
    unit = 1

    def __init__(self, text):
        self.costs = square_matrices(text)[0]
        self.places = range(len(self.costs))

    def state(self, model):
        at = [model.choice(f"item {item}", self.places) for item in self.places]
        model.require(corehit.all_different(at))
        pairs = product(self.places, repeat=2)
        model.minimise(sum(self.costs[item][place] * (at[item] == place) for item, place in pairs))
        return at

    def state_for_cp_sat(self, model):
        at = [[model.new_bool_var("") for _ in self.places] for _ in self.places]
        for line in [*at, *zip(*at, strict=True)]:
            model.add_exactly_one(line)
        pairs = product(self.places, repeat=2)
        model.minimize(sum(self.costs[item][place] * at[item][place] for item, place in pairs))
        return [sum(place * row[place] for place in self.places) for row in at]

    def cost(self, at):
        assert sorted(at) == [*self.places]
        return sum(costs[place] for costs, place in zip(self.costs, at, strict=True))


class QuadraticAssignment:
    """From QAPLIB, with symmetric flows."""

    unit = 1

    def __init__(self, text):
        self.flows, self.distances = square_matrices(text)[:2]
        self.places = places = range(len(self.flows))
        self.pairs = [(i, j) for i, j in combinations(places, 2) if self.flows[i][j]]
        self.round_trips = [
            [self.distances[i][j] + self.distances[j][i] for j in places] for i in places
        ]

    def state(self, model):
        at = [model.integer(f"item {item}", 0, self.places[-1]) for item in self.places]
        model.require(corehit.all_different(at))
        for i, j in self.pairs:
            model.minimise(self.flows[i][j] * corehit.element(self.round_trips, (at[i], at[j])))
        return at

    def state_for_cp_sat(self, model):
        at = [model.new_int_var(0, self.places[-1], "") for _ in self.places]
        model.add_all_different(at)
        rows = [(i, j, self.round_trips[i][j]) for i in self.places for j in self.places if i != j]
        lengths = [length for *_, length in rows]
        costs = []
        for i, j in self.pairs:
            length = model.new_int_var(min(lengths), max(lengths), "")
            model.add_allowed_assignments([at[i], at[j], length], rows)
            costs.append(self.flows[i][j] * length)
        model.minimize(sum(costs))
        return at

    def cost(self, at):
        assert sorted(at) == [*self.places]
        pairs = product(self.places, repeat=2)
        return sum(self.flows[i][j] * self.distances[at[i]][at[j]] for i, j in pairs)


class Golomb:
    """The shortest ruler with so many marks, no two pairs of which are equally far apart."""

    unit = 1

    def __init__(self, text):
        self.count = int(text)

    def state(self, model):
        longest = self.count**2
        marks = [model.integer(f"mark {n}", 0, longest if n else 0) for n in range(self.count)]
        gaps = [later - earlier for earlier, later in combinations(marks, 2)]
        for gap in gaps:
            model.require(gap >= 1)
        model.require(corehit.all_different(gaps))
        model.require(gaps[0] < gaps[-1])
        model.minimise(marks[-1])
        return marks

    def state_for_cp_sat(self, model):
        longest, gaps = self.count**2, []
        marks = [model.new_int_var(0, longest if n else 0, "") for n in range(self.count)]
        for earlier, later in combinations(marks, 2):
            gaps.append(model.new_int_var(1, longest, ""))
            model.add(gaps[-1] == later - earlier)
        model.add_all_different(gaps)
        model.add(gaps[0] < gaps[-1])
        model.minimize(marks[-1])
        return marks

    def cost(self, marks):
        gaps = [later - earlier for earlier, later in combinations(marks, 2)]
        assert marks[0] == 0
        assert min(gaps) > 0
        assert len(set(gaps)) == len(gaps)
        return marks[-1]
