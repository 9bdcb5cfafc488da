import re
import runpy
from functools import cache
from pathlib import Path

import pytest

import corehit

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.mark.parametrize("name", ["grid_path", "fire_stations", "roster"])
def test_an_example_is_what_its_script_writes_and_two_engines_agree_on_it(name, capsys):
    runpy.run_path(EXAMPLES / f"{name}.py")
    assert capsys.readouterr().out == (EXAMPLES / f"{name}.wcnf").read_text()
    one, other = (corehit.solve(EXAMPLES / f"{name}.wcnf", engine=e) for e in ("hybrid", "mip"))
    assert (one.status, one.upper_bound) == ("optimal", other.upper_bound)


def test_the_grid_path_is_the_shortest():
    tolls = runpy.run_path(EXAMPLES / "grid_path.py")["TOLLS"]

    @cache
    def cheapest(row, column):
        before = [
            cheapest(*cell) for cell in [(row - 1, column), (row, column - 1)] if min(cell) >= 0
        ]
        return tolls[row][column] + min(before, default=0)

    last = len(tolls) - 1
    assert corehit.solve(EXAMPLES / "grid_path.wcnf").upper_bound == cheapest(last, last)


def test_the_readme_shows_the_timetable_as_it_is():
    code = (EXAMPLES / "timetable.py").read_text().split('"""', 2)[2].strip()
    assert code in (EXAMPLES.parent / "README.md").read_text()


def output_of(name, capsys):
    runpy.run_path(EXAMPLES / name, run_name="__main__")
    return capsys.readouterr().out.splitlines()


def test_the_staff_roster_covers_each_shift_and_names_the_wishes_that_it_breaks(capsys):
    lines = output_of("staff_roster.py", capsys)
    for day in zip(*(line.split()[1:] for line in lines[:5]), strict=True):
        assert sorted(day) == ["early", "late", "night", "off", "off"]
    assert lines[-2:] == [
        "Not granted: Cy wants Sat off (2)",
        "Not granted: Di wants Tue early (1)",
    ]
    assert len(lines) == 8  # One person takes all the nights that are left over.


def test_the_job_shop_has_the_same_makespan_as_its_clauses(capsys):
    example = runpy.run_path(EXAMPLES / "job_shop.py")
    shortest = corehit.solve(example["model"], disable="whole_constraints").upper_bound
    assert capsys.readouterr().out.startswith(f"All is done after {shortest} minutes (optimal).")


def test_the_package_upgrade_keeps_the_fax_rather_than_take_the_newest_tls(capsys):
    changes = ["web: 1 -> 2", "mail: 1 -> 3", "tls: 1 -> 2", "json: none -> 2"]
    assert output_of("package_upgrade.py", capsys) == changes


def test_the_timetable_is_explained_without_the_demands_that_do_no_harm(capsys):
    *explanation, given_up, _ = output_of("timetable.py", capsys)
    assert [line.strip() for line in explanation[1:]] == [
        "the science teacher has one lesson at a time",
        "class B has one lesson at a time",
        "the lab closes at 11",
        "the technician leaves at 11",
        "the greenhouse is open from 10 to 12",
        "the pianist comes at 11",
    ]
    assert f"  {given_up.removeprefix('Give up: ')}" in explanation


def test_the_configurator_answers_the_four_questions(capsys):
    answers = re.split(r"^\S.*\n", "\n".join(output_of("configurator.py", capsys)), flags=re.M)
    left, reason, repairs, others, front = (
        [line.strip() for line in answer.splitlines()] for answer in answers[1:]
    )
    assert left == ["frame: steel or aluminium", "gears: hub", "rack: True"]
    assert reason[:2] == ["the child seat sits on the rack", "a carbon frame takes no rack"]
    assert repairs == [
        "ride carbon and many gears",
        "ride carbon and no oily chain",
        "carry a child and many gears",
        "carry a child and no oily chain",
    ]
    assert (len(others), others[0]) == (3, "steel, hub, belt, rack, child seat")
    assert [line.partition(":")[0] for line in front] == [
        "440 euros, 2900 g",
        "590 euros, 2000 g",
        "740 euros, 1800 g",
        "1440 euros, 1300 g",
        "1590 euros, 1100 g",
    ]
