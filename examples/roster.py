"""A week's roster that grants as many wishes as it can.

    python examples/roster.py > examples/roster.wcnf

A variable says that a nurse works a shift on a day.
"""

import random
from itertools import combinations, product

NURSES, DAYS = range(9), range(7)
SHIFTS = EARLY, LATE, NIGHT = range(3)
draw = random.Random(1)


def works(nurse, day, shift):
    return (nurse * len(DAYS) + day) * len(SHIFTS) + shift + 1


print("c A week's roster for nine nurses. Written by roster.py.")
print("c Each shift needs two nurses: so of any eight, one.")
for day, shift in product(DAYS, SHIFTS):
    for group in combinations(NURSES, len(NURSES) - 1):
        print("h", *(works(nurse, day, shift) for nurse in group), 0)

print("c One shift a day at most, and no early shift after a night.")
for nurse, day in product(NURSES, DAYS):
    for one, other in combinations(SHIFTS, 2):
        print("h", -works(nurse, day, one), -works(nurse, day, other), 0)
    if day + 1 in DAYS:
        print("h", -works(nurse, day, NIGHT), -works(nurse, day + 1, EARLY), 0)

print("c Wishes: three days off, no nights, and not the whole weekend.")
for nurse in NURSES:
    for day in draw.sample(DAYS, 3):
        weight = draw.randint(3, 9)
        for shift in SHIFTS:
            print(weight, -works(nurse, day, shift), 0)
    dislike_of_nights = draw.randint(1, 4)
    for day in DAYS:
        print(dislike_of_nights, -works(nurse, day, NIGHT), 0)
    for saturday, sunday in product(SHIFTS, SHIFTS):
        print(2, -works(nurse, 5, saturday), -works(nurse, 6, sunday), 0)
