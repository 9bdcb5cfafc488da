"""Models, explanations and derived jobs, through a real service."""

import io
import json
import random
from decimal import Decimal

import pytest

import corehit
from corehit.incremental.changes import apply_changes
from corehit.incremental.editable import as_editable
from corehit.incremental.live_problem import LiveProblem
from corehit_workers.store.database import Database
from tests.formats.test_flatzinc import TEXT as FLATZINC
from tests.formulas import Lists
from tests.modelling.models import RandomModel


def commute():
    model = corehit.Model()
    rain, go_by = model.boolean("rain"), model.choice("go by", ["bus", "bike"])
    hour = model.integer("hour", 7, 10)
    model.require(rain.implies(go_by == "bus"), "stay dry")
    model.require((go_by == "bus").implies(hour <= 8), "the last bus")
    model.prefer(rain, "the garden", weight=Decimal("2.25"))
    model.maximise(hour, "sleep")
    return model


def test_a_model_gives_the_same_result_as_here(service):
    here, job = corehit.solve(commute()), service.client.submit(commute())
    assert job.bounds.lower_bound <= -10
    moves = []
    there = job.wait(on_progress=moves.append)
    assert (there.status, there.lower_bound, there.upper_bound) == ("optimal", -8, -8)
    assert (there.values, there.broken, there.assignment) == (
        here.values,
        here.broken,
        here.assignment,
    )
    assert [move.lower_bound for move in moves] == sorted(move.lower_bound for move in moves)
    assert moves[-1].gap == 0


def test_a_schedule_over_wide_integers_is_solved_and_derived(service):
    model = corehit.Model()
    tasks = [corehit.Interval(model.integer(name, 0, 10**9), 10**8) for name in "ab"]
    model.require(corehit.no_overlap(tasks))
    model.maximise(corehit.minimum(task.start for task in tasks) / 2, "rest")
    job = service.client.submit(model)
    result = job.wait()
    assert (result.objectives, result.value(abs(model["a"] - model["b"]))) == (
        {"rest": 45 * 10**7},
        10**8,
    )
    assert job.derive({"assume": {"a": 7}}).wait().objectives == {"rest": 3.5}


def test_flatzinc_is_posted_as_a_file(service):
    result = service.client.submit(io.BytesIO(FLATZINC.encode())).wait()
    assert (result.values["x"], result.objectives) == (4, {"objective": 14})


def test_any_language_can_post_a_model(service):
    document = {**commute().to_json(), "options": {"wait": 30, "warm_start": {"hour": 9}}}
    job = service.http.post("/v1/jobs", json=document).json()
    solution = service.http.get(f"/v1/jobs/{job['id']}/solution").json()
    assert solution["values"] == {"rain": True, "go by": "bus", "hour": 8}
    assert solution["broken"] == [{"label": "sleep", "weight": -8, "weight_text": "-8", "rank": 1}]
    for fault in ({"options": {"warm_start": {"huor": 9}}}, {"constraints": [{"require": "huor"}]}):
        reply = service.http.post("/v1/jobs", json=document | fault)
        assert (reply.status_code, "Did you mean 'hour'?" in reply.json()["detail"]) == (422, True)


def test_an_opb_file_keeps_its_numbers_however_it_is_sent(service):
    text = b"min: -3 x4 -2 x9 ;\n+1 x4 +1 x9 <= 1 ;\n"
    for source in (io.BytesIO(text), corehit.read(io.BytesIO(text))):
        result = service.client.submit(source).wait()
        assert (result.upper_bound, result.assignment) == (-3, [4, -9])


def test_a_large_warm_start_is_used_and_not_echoed(service):
    variables = range(1, 200_001)
    clauses = Lists(len(variables), [list(variables)], [[-1], [-2]], [2**60, 1])
    job = service.client.submit(
        clauses, warm_start=variables, target=2**60 + 1, disable="simplifier"
    )
    assert job.wait().upper_bound == 2**60 + 1
    assert job.to_json()["options"]["target"] == str(2**60 + 1)
    assert len(service.http.get(f"/v1/jobs/{job.id}").content) < 2000
    assert job.resume(target=0).wait().upper_bound == 0


def test_an_infeasible_job_is_explained_by_its_lines(service):
    job = service.client.submit(io.BytesIO(b"h 1 0\nh 2 3 0\n5 2 0\nh -1 0\n"))
    job.wait()
    listed = [each.id for each in service.client.jobs(state="done")]
    assert service.http.get(f"/v1/jobs/{job.id}/explanation?wait=30").json() == {
        "status": "infeasible",
        "conflict": [{"line": 1, "label": "1 0"}, {"line": 4, "label": "-1 0"}],
        "minimal": True,
    }
    assert [each.id for each in service.client.jobs(state="done")] == listed
    job.delete()
    assert not service.redis.keys(f"corehit:job:{job.id}*")


def test_only_an_infeasible_job_has_an_explanation(service):
    job = service.client.submit(commute())
    job.wait()
    assert service.http.get(f"/v1/jobs/{job.id}/explanation").status_code == 409
    assert service.http.get("/v1/jobs/0/explanation").status_code == 404
    derived = job.derive({"assume": {"rain": True, "hour": 9}})
    assert derived.wait().status == "infeasible"
    assert [culprit.label for culprit in derived.explain().conflict] == [
        "stay dry",
        "the last bus",
        "assumed: rain = true",
        "assumed: hour = 9",
    ]
    assert derived.derive({"weights": {"the garden": 0.5}}).wait().upper_bound == Decimal("-9.5")


def test_a_line_of_derived_jobs_agrees_with_brute_force(service):
    draw = random.Random(1)
    edges = [draw.sample(range(1, 13), 2) for _ in range(25)]
    clauses = Lists(
        12, edges, [[-v] for v in range(1, 13)], [draw.randint(1, 9) for _ in range(12)]
    )
    job = service.client.submit(clauses, reusable=True, engine="oll", tags=["line"])
    job.wait()
    for step in range(8):
        edge, changed = draw.sample(range(1, 13), 2), draw.randrange(12)
        clauses.hard.append(edge)
        clauses.wght[changed] = draw.randint(0, 20)
        assumed = [draw.randint(1, 12)] if step in (3, 4) else []
        soft = [{"weight": clauses.wght[changed], "literals": clauses.soft[changed]}]
        cores = [[[-v] for v in edge]]
        parent = job
        job = parent.derive({"hard": [edge], "soft": soft, "assume": assumed, "cores": cores})
        result = job.wait()
        now = Lists(12, clauses.hard + [[v] for v in assumed], clauses.soft, clauses.wght)
        assert result.upper_bound == now.optimum() == now.cost(result.assignment)
        assert step > 3 or result.stats["reused_facts"] > 0
        assert (job.to_json()["parent"], job.to_json()["tags"]) == (parent.id, ["line"])
        parent.delete()


def test_constraints_and_variables_can_be_added_to_a_models_job(service):
    case = RandomModel(random.Random(2))
    for _ in range(6):
        case.prefer()
    job = service.client.submit(case.model, reusable=True)
    for _ in range(4):
        case.check(job.wait(), case.solutions())
        case.declare("boolean")
        case.prefer("linear")
        document = case.model.to_json()
        job = job.derive({name: document[name][-1:] for name in ("variables", "constraints")})
    case.check(job.wait(), case.solutions())


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b'{"weights": {"slep": 2}}', "Did you mean 'sleep'?"),
        (b'{"hard": [[1]]}', "'hard' cannot be a member"),
        (b'{"assume": [1]}', "by name"),
        (b'{"asume": {}}', "Did you mean 'assume'?"),
        (b'{"cores": [[1]]}', "cores[0]: no soft constraint"),
        (b'{"options": {"round_weights": 1}}', "round_weights"),
        (b'{"weights": {"sleep": 2, "sleep": 3}}', "'sleep' twice"),
        (b'{"constraints": [{"prefer": "rain", "weight": null}]}', "weight or rank is null"),
        (b"h 1 0", "not a JSON object"),
        (b"", "not a JSON object"),
    ],
)
def test_a_bad_change_is_refused(service, body, cause):
    job = service.client.submit(commute())
    reply = service.http.post(f"/v1/jobs/{job.id}/derive", content=body)
    assert (reply.status_code, cause in reply.json()["detail"]) == (422, True)


def test_a_parents_bound_keeps_its_value_when_the_decimal_places_change(service):
    job = service.client.submit(io.BytesIO(b"h -1 -2 0\n3 1 0\n4 2 0\n27 3 0\n"))
    for weight in (2.5, 2, 3):
        job.wait()
        job = job.derive({"soft": [{"weight": weight, "literals": [1]}]})
        assert job.wait().upper_bound == weight


def test_names_in_any_script_come_back_as_they_were_sent(service):
    model, names = corehit.Model(), ["voilà", "Šimon", "Роман", "a\u3000b"]
    for name in names:
        model.require(model.boolean(name))
    body = json.dumps(model.to_json(), ensure_ascii=False).encode()
    job = service.client.job(service.http.post("/v1/jobs", content=body).json()["id"])
    assert job.wait().values == dict.fromkeys(names, True)


def test_half_a_surrogate_pair_stops_neither_a_list_nor_a_script(service):
    body = rb'{"hard": [[1]], "options": {"disable": ["\ud83d"]}}'
    assert service.http.post("/v1/jobs", content=body).status_code == 422
    assert not Database(service.redis_url).run("release", id="a", slot=0, token="b", cause="\ud83d")


def test_a_model_too_long_for_the_api_never_shows_a_false_bound(service):
    text = b"min: -5 x1 ;\n" + b"* padding\n" * 120_000
    job = service.client.submit(io.BytesIO(text))
    assert job.bounds.lower_bound <= -5
    assert job.wait().upper_bound == -5


def test_a_formula_that_was_read_here_is_explained_by_its_own_lines(service):
    formula = corehit.read(io.BytesIO(b"c a comment\n3 2 0\n\nh 1 0\nc another\nh -1 0\n"))
    job = service.client.submit(formula)
    job.wait()
    assert [culprit.line for culprit in job.explain().conflict] == [4, 6]


@pytest.mark.parametrize("weights", [(2, 3), (0.25, "1.5", 0)])
def test_a_soft_clause_that_one_derive_gives_twice_has_both_weights(service, weights):
    soft = [{"weight": w, "literals": [-1.0, -2][:: (-1) ** n]} for n, w in enumerate(weights)]
    job = service.client.submit(io.BytesIO(b"h 1 0\nh 2 0\n100 -1 -2 0\n")).derive({"soft": soft})
    assert job.wait().upper_bound == sum(map(Decimal, weights))
    assert job.derive({"hard": [[3]]}).wait().upper_bound == sum(map(Decimal, weights))


def test_changes_that_format_1_stored_keep_their_meaning():
    editable = as_editable(commute())
    apply_changes(
        LiveProblem(editable), {"constraints": [{"prefer": False, "weight": None, "rank": None}]}
    )
    assert corehit.solve(editable.source()).upper_bound == -7
    editable = as_editable(corehit.read(io.BytesIO(b"h 1 0")))
    apply_changes(
        LiveProblem(editable), {"soft": [{"weight": w, "literals": [-1]} for w in (2, 3)]}
    )
    assert corehit.solve(editable.source()).upper_bound == 3


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b'{"hard": [[1]], "hard": [[2]]}', "'hard' twice"),
        (b'{"hard": [[1]], "options": {"gap": 0, "gap": 1}}', "'gap' twice"),
        (b"p wcnf 1 2\n3 1 0\n", "ignore_header"),
        (b"", "no clauses"),
        (b'{"variables": [], "constraints": []}', "no constraints"),
    ],
)
def test_a_damaged_body_is_refused(service, body, cause):
    reply = service.http.post("/v1/jobs", content=body)
    assert (reply.status_code, cause in reply.json()["detail"]) == (422, True)


def test_ignore_header_passes_on_to_derived_jobs_and_their_explanations(service):
    job = service.client.submit(io.BytesIO(b"p wcnf 1 3\nh 1 0\n3 -1 0\n"), ignore_header=True)
    assert job.wait().upper_bound == 3
    derived = job.derive({"hard": [[-1]]})
    assert derived.wait().status == "infeasible"
    assert [culprit.line for culprit in derived.explain().conflict] == [2, None]


def test_changed_weights_are_rounded_as_the_file_was(service):
    job = service.client.submit(io.BytesIO(b"h 1 0\n"), round_weights=2)
    derived = job.derive({"soft": [{"weight": "1/3", "literals": [-1]}]})
    assert derived.wait().upper_bound == Decimal("0.33")


def test_a_large_model_is_read_by_a_worker_and_not_by_the_api(service):
    large = {"constraints": [{"require": "undeclared"}] * 50_000}
    job = service.client.submit(io.BytesIO(json.dumps(large).encode()))
    for each in (job, service.client.submit(commute()).derive(large)):
        ended = service.http.get(f"/v1/jobs/{each.id}?wait=30").json()
        assert (ended["state"], "undeclared" in ended["error"]) == ("failed", True)


def test_a_conflict_among_clauses_in_json_has_no_lines(service):
    body = b'{"hard": [[1], [2], [-1]]}'
    job = service.client.job(service.http.post("/v1/jobs?wait=30", content=body).json()["id"])
    derived = job.derive({"hard": [[3]]})
    derived.wait()
    for explanation in (corehit.explain(io.BytesIO(body)), job.explain(), derived.explain()):
        assert [culprit.line for culprit in explanation.conflict] == [None, None]


@pytest.mark.parametrize(
    ("body", "ending"),
    [
        (b"* #variable= 4\nmin: x1 - x2 ;", "o -1\nv 0100\n"),
        (b"min: x10 - x2 + x0 ;", "c digit 3 is x2\ns OPTIMUM FOUND\no -1\nv 001\n"),
        (json.dumps(commute().to_json()).encode(), "c digits 2 to 3 encode"),
    ],
    ids=["declared", "named", "encoded"],
)
def test_the_v_line_is_whole_and_its_digits_are_named(service, body, ending):
    job = service.http.post("/v1/jobs?wait=30", content=body).json()
    assert ending in service.http.get(f"/v1/jobs/{job['id']}/solution?format=mse").text
