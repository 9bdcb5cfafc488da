"""Knapsacks and facility location, in the formats of the OR-Library."""

from decimal import Decimal
from itertools import islice
from operator import mul


def dot(factors, values):
    return sum(map(mul, factors, values))


class Knapsack:
    """With several capacities. The cost is minus the profit."""

    unit = Decimal("0.1")

    def __init__(self, text):
        words = iter(text.split())
        items, rows = int(next(words)), int(next(words))
        self.profits = [*map(Decimal, islice(words, 1, 1 + items))]
        self.sizes = [[*map(int, islice(words, items))] for _ in range(rows)]
        self.capacities = [*map(int, islice(words, rows))]

    def state(self, model):
        taken = [model.boolean(f"item {item}") for item in range(len(self.profits))]
        for sizes, capacity in zip(self.sizes, self.capacities, strict=True):
            model.require(dot(sizes, taken) <= capacity)
        model.maximise(dot(self.profits, taken))
        return taken

    def state_for_cp_sat(self, model):
        taken = [model.new_bool_var("") for _ in self.profits]
        for sizes, capacity in zip(self.sizes, self.capacities, strict=True):
            model.add(dot(sizes, taken) <= capacity)
        model.minimize(-dot([int(profit / self.unit) for profit in self.profits], taken))
        return taken

    def cost(self, taken):
        for sizes, capacity in zip(self.sizes, self.capacities, strict=True):
            assert dot(sizes, taken) <= capacity
        return -dot(self.profits, taken)


class FacilityLocation:
    """The file's capacities and demands are ignored."""

    unit = Decimal("0.00001")

    def __init__(self, text):
        words = iter(text.split())
        sites, customers = int(next(words)), int(next(words))
        self.opening = [*map(Decimal, islice(words, 1, 2 * sites, 2))]
        self.serving = [[*map(Decimal, islice(words, 1, 1 + sites))] for _ in range(customers)]

    def state(self, model):
        sites = range(len(self.opening))
        opened = [model.boolean(f"site {site}") for site in sites]
        servers = [model.choice(f"customer {each}", sites) for each in range(len(self.serving))]
        model.minimise(dot(self.opening, opened))
        for server, costs in zip(servers, self.serving, strict=True):
            for site in sites:
                model.require((server == site).implies(opened[site]))
            model.minimise(dot(costs, [server == site for site in sites]))
        return opened + servers

    def state_for_cp_sat(self, model):
        opened, *served = (
            [model.new_bool_var("") for _ in self.opening] for _ in range(1 + len(self.serving))
        )
        for row in served:
            model.add_exactly_one(row)
            for serves, is_open in zip(row, opened, strict=True):
                model.add_implication(serves, is_open)
        units = ([int(cost / self.unit) for cost in row] for row in (self.opening, *self.serving))
        model.minimize(sum(map(dot, units, (opened, *served))))
        return opened + [dot(range(len(row)), row) for row in served]

    def cost(self, values):
        opened, servers = values[: len(self.opening)], values[len(self.opening) :]
        assert all(opened[site] for site in servers)
        serving = sum(costs[site] for costs, site in zip(self.serving, servers, strict=True))
        return dot(self.opening, opened) + serving
