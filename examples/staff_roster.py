"""A roster that covers every shift, and disappoints the staff as little as it can."""

from itertools import pairwise

import corehit
from corehit import at_most, exactly

STAFF = ["Ann", "Bo", "Cy", "Di", "Ed"]
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
NEEDED = {"early": 1, "late": 1, "night": 1}
WISHES = [  # Who, when, what, and how much it matters.
    ("Ann", "Sat", "off", 5),
    ("Bo", "Sat", "off", 4),
    ("Cy", "Sat", "off", 2),
    ("Di", "Mon", "night", 3),
    ("Di", "Tue", "early", 1),
]


def roster(staff, days, needed, wishes):
    model = corehit.Model()
    shift = {(p, d): model.choice(f"{p} {d}", [*needed, "off"]) for p in staff for d in days}

    for day in days:
        for kind, count in needed.items():
            on_duty = [shift[person, day] == kind for person in staff]
            model.require(exactly(count, on_duty), f"{count} on the {kind} shift on {day}")

    for person in staff:
        own = [shift[person, day] for day in days]
        for today, tomorrow in pairwise(own):
            model.require((today == "night").implies(tomorrow != "early"), f"{person} sleeps")
        for monday in range(0, len(days), 7):
            week = own[monday : monday + 7]
            model.require(at_most(5, [day != "off" for day in week]), f"{person} has two days off")
            nights = [day == "night" for day in week]
            model.prefer(at_most(1, nights), f"{person} has one night a week at most", weight=3)

    for person, day, kind, weight in wishes:
        model.prefer(shift[person, day] == kind, f"{person} wants {day} {kind}", weight=weight)
    return model


if __name__ == "__main__":
    result = corehit.solve(roster(STAFF, DAYS, NEEDED, WISHES))
    for person in STAFF:
        print(f"{person:4}", *(f"{result.values[f'{person} {day}']:5}" for day in DAYS))
    for wish in result.broken:
        print(f"Not granted: {wish.label} ({wish.weight})")
