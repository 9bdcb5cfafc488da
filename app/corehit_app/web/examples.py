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


def _camper_van() -> str:
    model = Model()
    body = model.choice("Body", ["short", "long"])
    engine = model.choice("Engine", ["diesel", "hybrid", "electric"])
    roof = model.choice("Roof", ["flat", "pop-up", "high"])
    beds = model.integer("Beds", 2, 5)
    extras = ["Shower", "Kitchen", "Solar panels", "Heater", "Tow bar", "Four-wheel drive"]
    shower, kitchen, solar, heater, tow_bar, four_wheels = map(model.boolean, extras)
    is_long, is_electric = body == "long", engine == "electric"
    is_high, pops_up = roof == "high", roof == "pop-up"

    model.require(shower.implies(is_high), "A shower needs the high roof")
    model.require(shower.implies(heater), "The heater warms the shower's water")
    model.require(is_high.implies(is_long), "The high roof fits only the long body")
    model.require(~(solar & pops_up), "A pop-up roof cannot carry solar panels")
    model.require(beds <= 2 + is_long + 2 * pops_up, "Extra beds need length or a pop-up roof")
    model.require(four_wheels.implies(engine == "diesel"), "Only the diesel drives four wheels")
    model.require(~(tow_bar & is_electric), "The electric van may not tow")
    model.require((is_electric & heater).implies(solar), "An electric van heats by solar power")

    model.prefer(beds >= 4, "Sleep four", weight=5)
    model.prefer(shower, "Have a shower", weight=4)
    model.prefer(is_electric, "Drive electric", weight=3)
    model.prefer(tow_bar, "Tow a boat", weight=2)
    model.prefer(~is_long, "Fit a parking space", weight=2)

    price = 41_000 + 4000 * is_long + 3500 * (engine == "hybrid") + 9000 * is_electric
    price += 3000 * pops_up + 2500 * is_high + 400 * beds + 2800 * shower + 2200 * kitchen
    price += 900 * solar + 1100 * heater + 600 * tow_bar + 4500 * four_wheels
    comfort = 2 * is_long + pops_up + 2 * is_high + 3 * shower + 3 * kitchen + 2 * heater + solar
    model.minimise(price, "Price", rank=2)
    model.maximise(comfort, "Comfort", weight=1000, rank=2)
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
    "camper_van.json": Example(
        "Camper van",
        "A configurator. Choose, see what that forces, and weigh price against comfort.",
        _camper_van,
    ),
}
"""By file name."""
