"""The cheapest walk across a grid, from the top left to the bottom right.

    python examples/grid_path.py > examples/grid_path.wcnf

A variable says that a cell is on the walk. Each step goes right or down.
"""

import random

SIZE = 12
draw = random.Random(1)
TOLLS = [[draw.randint(1, 9) for _ in range(SIZE)] for _ in range(SIZE)]


def cell(row, column):
    return row * SIZE + column + 1


print(f"c The cheapest walk across a {SIZE} by {SIZE} grid. Written by grid_path.py.")
print("h", cell(0, 0), 0)
for row in range(SIZE):
    for column in range(SIZE):
        steps = [(row + 1, column), (row, column + 1)]
        if onward := [cell(*step) for step in steps if max(step) < SIZE]:
            print("h", -cell(row, column), *onward, 0)
        print(TOLLS[row][column], -cell(row, column), 0)
