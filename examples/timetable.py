"""A timetable that cannot be made, the reason why, and the best that can be done instead."""

import corehit
from corehit import all_different

HOURS = [9, 10, 11, 12]
CLASHES = {  # Lessons that share a teacher, a class or a room.
    "the science teacher": ["physics", "chemistry", "biology"],
    "class A": ["physics", "maths", "art"],
    "class B": ["chemistry", "biology", "music"],
}
DEMANDS = [  # A lesson, the hours that it may have, and why.
    ("physics", [9, 10], "the lab closes at 11"),
    ("chemistry", [9, 10], "the technician leaves at 11"),
    ("biology", [10, 11], "the greenhouse is open from 10 to 12"),
    ("music", [11], "the pianist comes at 11"),
    ("art", [11, 12], "the studio opens at 11"),
]


def timetable(hours, clashes, demands, bend=False):
    model = corehit.Model()
    lessons = sorted({lesson for group in clashes.values() for lesson in group})
    hour = {lesson: model.choice(lesson, hours) for lesson in lessons}

    for who, group in clashes.items():
        model.require(
            all_different(hour[each] for each in group), f"{who} has one lesson at a time"
        )

    demand = model.prefer if bend else model.require
    for lesson, possible, reason in demands:
        demand(corehit.any_of(hour[lesson] == each for each in possible), reason)
    return model


if __name__ == "__main__":
    print(corehit.explain(timetable(HOURS, CLASHES, DEMANDS)))

    result = corehit.solve(timetable(HOURS, CLASHES, DEMANDS, bend=True))
    print("Give up:", *(demand.label for demand in result.broken))
    print(result.values)
