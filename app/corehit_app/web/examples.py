"""Problems to try on the page. They are made when asked for, the same each time."""

import json
import random
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

from corehit.modelling.constraints import all_different, at_most
from corehit.solving.model import Model


@dataclass(frozen=True)
class Example:
    title: str
    summary: str
    write: Callable[[], str]


def _test_suite() -> str:
    draw, tests = random.Random(1), range(1, 151)
    seconds = [f"{draw.randint(10, 99)} -{test} 0\n" for test in tests]
    branches = [f"h {' '.join(map(str, draw.sample(tests, 5)))} 0\n" for _ in range(200)]
    return "".join(seconds + branches)


def _two_teams() -> str:
    draw = random.Random(1)
    rivals = draw.sample(list(combinations(range(1, 201), 2)), 900)
    grudges = [(draw.randint(1, 9), *pair) for pair in rivals]
    return "".join(
        f"{weight} {one} {other} 0\n{weight} -{one} -{other} 0\n" for weight, one, other in grudges
    )


def _conference() -> str:
    model, draw = Model(), random.Random(1)
    hours = ["9:00", "11:00", "14:00", "16:00"]
    topics = "Caching Compilers Databases Graphics Networks Parsing Robots Security Testing Types"
    talks = [model.choice(topic, hours) for topic in topics.split()]
    for hour in hours:
        model.require(at_most(3, (talk == hour for talk in talks)), f"Three rooms at {hour}")
    for talk in talks:
        model.prefer(talk != hours[0], f"No early slot for {talk.name}", weight=draw.randint(2, 9))
    for one, other in draw.sample(list(combinations(talks, 2)), 36):
        wish = f"Keep {one.name} apart from {other.name}"
        model.prefer(one != other, wish, weight=draw.randint(2, 20))
    return json.dumps(model.to_json())


def _exam_week() -> str:
    model, days = Model(), ["Monday", "Tuesday", "Wednesday", "Thursday"]
    subjects = ["Biology", "Chemistry", "Physics", "History", "Music"]
    biology, chemistry, physics, history, music = (model.choice(name, days) for name in subjects)
    model.require(all_different([biology, chemistry, physics]), "One science exam a day")
    model.require(history != music, "History and Music share a room")
    model.require([chemistry != "Monday", physics != "Monday"], "The lab is shut on Monday")
    model.require([chemistry != "Thursday", physics != "Thursday"], "No technician on Thursday")
    model.require(music == "Thursday", "The piano is tuned for Thursday")
    model.require(biology == "Tuesday", "The specimens come on Tuesday")
    model.require(history != physics, "One class takes History and Physics")
    return json.dumps(model.to_json())


EXAMPLES = {
    "test_suite.wcnf": Example(
        "Test suite", "The quickest tests that cover 200 branches. The bounds meet.", _test_suite
    ),
    "two_teams.wcnf": Example(
        "Two teams", "Split up 900 pairs of rivals. Easy to do well, hard to prove.", _two_teams
    ),
    "conference.json": Example(
        "Conference", "Ten talks, three rooms. See which wishes give way.", _conference
    ),
    "exam_week.json": Example(
        "Exam week", "A timetable with one rule too many. See why it fails.", _exam_week
    ),
}
"""By file name."""
