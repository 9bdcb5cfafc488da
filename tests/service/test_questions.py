"""Follow-ups and questions over REST."""

import io
import json
import random

import psutil
import pytest

import corehit
from benchmarks.service.cluster import until
from corehit.base.options import Options
from corehit.incremental.changes import folded
from corehit_workers.kept_problem import KeptProblem
from corehit_workers.store.attachments import Attachments
from tests.formulas import Lists


def car():
    model = corehit.Model()
    roof, sunroof = model.boolean("open roof"), model.boolean("sun,roof")
    body, seats = model.choice("body", ["coupe", "van"]), model.integer("seats", 2, 7)
    model.require(~roof | ~sunroof, "one roof")
    model.require(roof.implies(body == "coupe"), "only coupes open")
    model.require((body == "coupe").implies(seats <= 4), "a coupe is small")
    model.prefer(roof, "open air", weight=3), model.prefer(sunroof, "light", weight=2)
    model.prefer(seats >= 6, "family", weight=4)
    model.minimise(seats + 2 * roof, "price", rank=2), model.maximise(seats, "room", weight=0)
    return model


def test_the_questions_answer_as_in_python(service):
    job, solver = service.client.submit(car()), corehit.Solver(car())
    assert [each.upper_bound for each in job.wait().ranks] == [3, 6]
    assert [each["lower_bound"] for each in job.to_json()["ranks"]] == [3, 6]
    chosen = job.derive({"assume": {"open roof": True}})
    assert chosen.consequences() == solver.consequences({"open roof": True})
    assert chosen.consequences({"seats": 3}, ["seats", "sun,roof"]).forced["seats"] == 3
    reply = service.http.get(f"/v1/jobs/{chosen.id}/consequences?wait=60").json()
    assert (reply["possible"]["body"], reply["domains"]) == (["coupe"], {"body": ["coupe", "van"]})
    why = chosen.explain(assume={"body": "van"})
    assert why.conflict[0].label == "only coupes open" and why.minimal
    assert job.explain(assume={"body": "van"}).status == "feasible"
    for question, given in (
        ("repairs", {}),
        ("alternatives", {"count": 2, "distance": 2, "differ_on": ["body", "seats"]}),
        ("tradeoffs", {"labels": ["room", "open air"]}),
    ):
        there, here = (getattr(each, question)(**given) for each in (job, solver))
        assert [(r.status, r.ranks) for r in there] == [(r.status, r.ranks) for r in here] != []


def test_questions_about_clauses_go_by_numbers(service):
    job = service.client.submit(io.BytesIO(b"h -1 2 0\nh -2 3 0\n4 1 0\n1 -3 0\n"))
    assert job.consequences([1], [2, 3]).forced == {2: True, 3: True}
    reply = service.http.get(f"/v1/jobs/{job.id}/consequences?assume=-3&variables=1,2&wait=60")
    assert reply.json()["possible"] == {"1": [False], "2": [False]}
    assert reply.json()["assumed"] == {"3": False}
    assert [each.violated for each in job.repairs()] == [[2], [1]]
    with pytest.raises(corehit.ServiceError, match="has clauses") as refused:
        job.tradeoffs()
    assert refused.value.status == 422
    with pytest.raises(corehit.ServiceError, match=r"^these variables have no names"):
        job.consequences({"1": 0.5})


def test_a_decimal_in_a_sum_stays_a_number(service):
    variables = [{"name": "n", "min": 0, "max": 9}, {"name": "0.5"}]
    model = {"variables": variables, "constraints": [{"minimise": ["n", 0.5], "weight": 0.5}]}
    job = service.client.job(service.http.post("/v1/jobs", json=model).json()["id"])
    assert job.wait().upper_bound == 0.25
    job = job.derive({"constraints": [{"require": {"sum": ["n", -0.5], "at_least": 1.75}}]})
    assert job.wait().upper_bound == job.derive({}).wait().upper_bound == 1.75


def test_a_feature_model_is_read_as_named_hard_constraints(service):
    file = io.BytesIO(b"c 1 radio\nc 2 aerial\np cnf 2 1\n-1 2 0\n")
    job = service.client.submit(file, hard_cnf=True).derive({"assume": {"radio": True}})
    assert job.wait().values == job.consequences().forced == {"radio": True, "aerial": True}


def large_model(**more):
    names = [f"package number {n}" for n in range(12_000)]
    rules = [{"prefer": {"not": name}, "label": f"no {name}"} for name in names]
    rules.append({"require": {"any": names[:2]}})
    return {"variables": [{"name": name} for name in names], "constraints": rules, **more}


@pytest.mark.parametrize("order", [1, -1])
def test_a_large_model_keeps_its_options_and_refuses_bad_names_at_once(service, order):
    text = json.dumps(dict([*large_model(options={"name": 'a "b"'}).items()][::order])).encode()
    assert len(text) > 1 << 20
    job = service.client.job(service.http.post("/v1/jobs", content=text).json()["id"])
    assert (job.wait().upper_bound, job.to_json()["name"], job.input()) == (1, 'a "b"', text)
    for slip in (
        lambda: job.derive({"assume": {"package nubmer 7": True}}),
        lambda: job.derive({"constraints": [{"require": "package nubmer 7"}]}),
        lambda: job.derive({"weights": {"no package nubmer 7": 2}}),
        lambda: job.consequences(variables=["package nubmer 7"], timeout=0),
    ):
        with pytest.raises(corehit.ServiceError, match=r"Did you mean '.*number 7'") as refused:
            slip()
        assert refused.value.status == 422
    more = {"constraints": [{"prefer": "package number 9"}], "weights": {"constraint 12002": 5}}
    assert job.derive(more).wait().upper_bound == 2


def test_a_tree_of_follow_ups_agrees_with_brute_force(service):
    draw = random.Random(1)

    def clause(length):
        return sorted(draw.choice([v, -v]) for v in draw.sample(range(1, 10), length))

    soft = {(-v,): v for v in range(1, 8)}
    first = Lists(9, [[1, 2, 3], [4, 5]], [*soft], [*soft.values()])
    jobs = [(service.client.submit(first.file()), first.hard, soft)]
    for _ in range(25):
        parent, hard, soft = draw.choice(jobs[-3:])
        added = [clause(3) for _ in range(draw.randint(0, 1))]
        weights = {tuple(clause(1)): draw.randint(0, 9) for _ in range(draw.randint(0, 2))}
        assumed, soft = clause(draw.randint(0, 2)), soft | weights
        changed = [{"weight": w, "literals": each} for each, w in weights.items()]
        options = {"engine": draw.choice(["hybrid", "hybrid", "oll"])}
        job = parent.derive({"hard": added, "soft": changed, "assume": assumed}, **options)
        now = Lists(9, hard + added + [[each] for each in assumed], [*soft], [*soft.values()])
        result = job.wait()
        assert result.upper_bound == now.optimum() == now.cost(result.assignment or [])
        broken = [n for n, each in enumerate(soft, 1) if not {*each} & {*(result.assignment or [])}]
        assert result.violated in (None, broken)
        jobs.append((job, hard + added, soft))
    stored = service.redis.lrange(f"corehit:job:{job.id}:enclosures", 0, 0)
    assert len(Attachments.decode(stored).changes) <= 3


def test_folding_keeps_what_a_later_weight_must_not_reach():
    wish = {"constraints": [{"prefer": "a", "label": "a"}]}
    chain = [{"weights": {"a": 2}}, {"weights": {"a": 3}, "assume": {"a": True}}, wish]
    assert folded(chain) == [{"weights": {"a": 3}}, wish]


def test_a_question_leaves_the_kept_problem_as_it_was():
    kept = KeptProblem()
    kept.file = corehit.read(io.BytesIO(b"h 1 2 0\n"))
    soft = [{"weight": 2, "literals": [-1]}, {"weight": 3, "literals": [-2]}]
    problem, _ = kept.after([{"soft": soft, "cores": [[[-1], [-2]]]}])
    assert problem.consequences(Options(), (), None, lambda: False).complete
    assert problem.solve(Options(), (), lambda: False).upper_bound == 2


def horses(workers):
    return {each.pid for worker in workers for each in psutil.Process(worker.pid).children()}


def test_follow_ups_go_to_the_process_that_has_the_problem_and_outlive_it(cluster):
    cluster.start(workers=0)
    workers = cluster.start_workers(2).workers
    job = cluster.client.submit(car())
    job.wait()
    (horse,) = horses(workers)
    for seats in range(2, 8):
        assert job.derive({"assume": {"seats": seats}}).wait().values["seats"] == seats
        assert job.consequences({"seats": seats}).complete
    assert horses(workers) == {horse}
    psutil.Process(horse).kill()
    again = job.derive({"assume": {"seats": 3}})
    assert again.wait().values["seats"] == 3 and again.to_json()["attempts"] == 1
    for each in cluster.client.jobs():
        each.delete()
    assert not cluster.redis.keys("corehit:job:*") + cluster.redis.keys("corehit:instance:*")


def test_a_problem_past_the_budget_is_not_kept(cluster):
    cluster.start(workers=0)
    workers = cluster.start_workers(1, cache_mb=0.1).workers
    job = cluster.client.submit(car())
    assert job.consequences().complete
    until(lambda: not horses(workers))
    assert job.derive({"assume": {"seats": 3}}).wait().values["seats"] == 3
