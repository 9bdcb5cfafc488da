"""Uses every name that the docs of release 25a48c1 show. It runs on that release too.

Run it in an empty folder, with `corehit` on the PATH and a free port as its argument.
"""

import contextlib
import csv
import io
import json
import os
import subprocess
import sys
import time
from decimal import Decimal
from pathlib import Path

import httpx
from pysat.formula import WCNF

import corehit

FILE = "h 1 2 0\n3 -1 0\n5 -2 0\n"
CONFLICT = "h 1 0\nh 2 0\nh -1 0\n"
OPTIONS = {
    "time_limit": 60,
    "engine": "hybrid",
    "sat_solver": "cadical",
    "threads": 1,
    "gap": 0,
    "target": 0,
    "stall_limit": 60,
    "focus": "proof",
    "exact": True,
    "memory_limit": 2000,
    "round_weights": 2,
    "seed": 7,
    "disable": "stratification,seeding",
}
JOB_OPTIONS = {"name": "n", "tags": "a,b", "priority": 5, "workers": 2, "retention": 3600}
RESULT = "status lower_bound upper_bound gap proof warnings stats lower_bound_text upper_bound_text"
JOB = f"""{RESULT} id name tags priority workers reusable options parent state error seconds
    attempts active_workers created_at started_at finished_at expires_at"""
STATS = "cores disjoint_cores hitting_sets fixed_by_reduced_cost seconds"
METRICS = """jobs jobs_submitted_total jobs_ended_total workers workers_busy workers_wanted
    workers_lost_total redis_used_bytes redis_max_bytes http_request_seconds"""
SETTINGS = {
    "HOST": "127.0.0.1",
    "PORT": "1",
    "WORKERS": "1",
    "THREADS": "1",
    "DATA_DIR": "data",
    "REDIS_MEMORY_MB": "100",
    "API_KEYS": "first,second",
    "ALLOW_ANONYMOUS": "false",
    "ALLOWED_HOSTS": "api,other",
    "TIME_LIMIT": "77",
    "RETENTION": "5000",
    "LEASE": "20",
    "LOG_FORMAT": "json",
    "HEALTH_FILE": "alive",
    "MAX_UPLOAD_MB": "1",
    "MAX_JSON_MB": "1",
    "MAX_DECOMPRESSED_MB": "10",
    "MAX_EXPANSION": "1000",
    "MAX_VARIABLES": "1000",
    "MAX_TIME_LIMIT": "100",
    "MAX_MEMORY_MB": "4000",
    "MAX_JOB_WORKERS": "2",
    "MAX_RETENTION": "6000",
    "MAX_QUEUED": "50",
}


def has(fields, names):
    return set(names.split()) <= set(fields)


def flags(options):
    return [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in options.items()
    ]


def command(*words, code=0, **more):
    done = subprocess.run(["corehit", *words], capture_output=True, text=True, **more)
    assert done.returncode == code, done.stderr
    return done.stdout


def error_of(kind, call):
    try:
        call()
    except kind as error:
        assert isinstance(error, corehit.CorehitError)
        return error
    raise AssertionError(f"no {kind.__name__}")


def solving():
    formula, seen = corehit.read("f.wcnf", round_weights=2), []
    assert isinstance(formula, corehit.Formula)
    assert (formula.variable_count, formula.hard_count, formula.soft_count) == (2, 1, 2)
    assert isinstance(formula.warnings, list)
    result = corehit.solve("f.wcnf", on_progress=seen.append, warm_start=[-1, 2], **OPTIONS)
    assert isinstance(result, corehit.Result) and isinstance(last := seen[-1], corehit.Progress)
    assert (result.status, result.lower_bound, result.upper_bound) == ("optimal", 3, 3)
    assert (result.gap, result.proof, result.assignment) == (0, "exact", [1, -2])
    assert (result.values, result.broken, result.warnings) == (None, None, [])
    assert has(result.stats, STATS) and has(result.to_json(), RESULT)
    assert (last.lower_bound, last.upper_bound, last.gap) == (3, 3, 0)
    assert last.seconds >= 0 and last.engine
    for engine in ("ihs", "oll", "mip", "bnb", "lsu", "lns", "local"):
        assert corehit.solve(formula, engine=engine, target=3, threads=1).upper_bound == 3
    for focus in ("solution", "balanced"):
        options = {"focus": focus, "sat_solver": "glucose", "exact": False, "disable": ["sharing"]}
        assert corehit.solve(WCNF(from_string=FILE), **options).upper_bound == 3
    assert corehit.solve(io.BytesIO(b"h 1 0\n0.25 -1 0\n")).upper_bound == Decimal("0.25")
    assert error_of(corehit.FormatError, lambda: corehit.read(io.BytesIO(b"h x 0\n"))).line == 1
    error_of(corehit.OptionError, lambda: corehit.solve(formula, engine="none"))
    assert issubclass(corehit.SolverError, corehit.CorehitError)


def modelling():
    model = corehit.Model()
    a, b = model.boolean("a"), model.boolean("b")
    x, y = (model.choice(name, ["early", "late"]) for name in "xy")
    hours = model.integer("hours", 1, 4)
    assert isinstance(a, corehit.Boolean) and isinstance(x, corehit.Choice)
    assert isinstance(hours, corehit.Integer) and isinstance(hours + 1, corehit.Expression)
    assert isinstance(a | b, corehit.Constraint) and "x" in model
    assert (model["x"].name, list(x.values)) == ("x", ["early", "late"])
    model.require([a | b, ~(a & b), a.implies(x == "late"), x != y, a == (x == "late")], "logic")
    model.require(corehit.any_of([a, b]) & corehit.all_of([hours >= 1, hours < 5, hours > 0]))
    model.require([count(1, [a, b]) for count in (corehit.at_most, corehit.at_least)])
    model.require([corehit.exactly(1, [a, b]), corehit.all_different([x, y])])
    model.require(corehit.allowed([x, y], [("early", "late"), ("late", "early")]))
    model.require(corehit.forbidden([x, hours], [("late", 1)]))
    model.require([3 * a + hours - 2 * (x == "late") <= 8, sum([a, b]) != 2])
    model.prefer(a, "wish", weight=1, rank=1)
    model.minimise(hours, "work", weight=2, rank=1)
    model.maximise(sum([b]), "bonus", weight=1, rank=1)
    model.set_weight("wish", 5)
    error_of(corehit.ModelError, lambda: model["nothing"])

    result = corehit.solve(model, warm_start={"a": False})
    assert result.values == {"a": True, "b": False, "x": "late", "y": "early", "hours": 2}
    (broken,) = result.broken
    assert isinstance(broken, corehit.Broken)
    assert (broken.label, broken.weight, broken.rank) == ("work", 4, 1)
    Path("model.json").write_text(json.dumps(model.to_json()))
    model.write_wcnf("model.wcnf")
    for copy in (corehit.Model.from_json(model.to_json()), corehit.Model.read("model.json")):
        assert corehit.solve(copy).upper_bound == 4
    assert corehit.solve("model.wcnf").status == "optimal"
    for differ_on in ("values", "broken", [a]):
        assert [r.upper_bound for r in corehit.alternatives(model, 2, differ_on=differ_on)] == [
            4,
            6,
        ]


def json_model():
    conditions = [
        {"any": ["rain", False]},
        {"all": [True, {"not": {"variable": "by", "is": "bike"}}]},
        {"if": "rain", "then": {"sum": ["hour", [2, "rain"], 1], "at_least": 1, "at_most": 12}},
        {"sum": ["rain"], "exactly": 1},
        {"all_different": ["by", "back"]},
        {"variables": ["by"], "allowed": [["bus"]]},
        {"variables": ["hour"], "forbidden": [[7]]},
    ]
    return {
        "format": 1,
        "variables": [
            {"name": "rain"},
            *({"name": name, "values": ["bus", "bike"]} for name in ("by", "back")),
            {"name": "hour", "min": 7, "max": 10},
        ],
        "numbers": [5],
        "constraints": [
            *({"require": condition} for condition in conditions),
            {"prefer": {"not": "rain"}, "weight": "2.5", "rank": 1, "label": "dry"},
            {"maximise": ["hour"], "label": "sleep"},
            {"minimise": ["rain"]},
        ],
    }


def solving_again():
    solver = corehit.Solver()
    solver.add_hard([1, 2])
    solver.set_soft([-1], 3)
    solver.set_soft([-2], 5)
    solver.add_core([[-1], [-2]])
    assert solver.solve(should_stop=lambda: False, on_progress=id, threads=1).upper_bound == 3
    solver.assume([-1, -2])
    assert solver.solve().status == "infeasible" == solver.explain(time_limit=60).status
    assert corehit.Solver("f.wcnf").solve().upper_bound == 3
    check_explanation(corehit.explain("conflict.wcnf", time_limit=60))


def check_explanation(explanation):
    assert isinstance(explanation, corehit.Explanation)
    assert isinstance(explanation.conflict[0], corehit.Culprit)
    assert (explanation.status, explanation.minimal) == ("infeasible", True)
    assert [(each.line, each.label) for each in explanation.conflict] == [(1, "1 0"), (3, "-1 0")]


def commands():
    assert command("--version").startswith("corehit ")
    answer = command("solve", "-", "60", "--mse", input=FILE, code=30)
    assert has(answer.replace(" ", "_").split(), "o_3 c_LB_3 s_OPTIMUM_FOUND v_10")
    Path("answer.txt").write_text(answer)
    command("verify", "f.wcnf", "-", "--round-weights", "2", input=answer)
    result = command("solve", "f.wcnf", "--json", "--warm-start", "answer.txt", *flags(OPTIONS))
    assert has(json.loads(result), f"{RESULT} assignment values broken")
    explanation = command("explain", "conflict.wcnf", "--time-limit", "60", "--json")
    assert has(json.loads(explanation), "status conflict minimal")


def rest(http):
    def post(path, **request):
        return http.post(path, params={"wait": 60}, **request).raise_for_status().json()

    query = OPTIONS | JOB_OPTIONS | {"reusable": True, "warm_start": "1,-2"}
    reply = http.post("/v1/jobs", content=FILE, params=query, headers={"Idempotency-Key": "k"})
    assert reply.status_code == 202
    job = http.get(path := reply.headers["Location"], params={"wait": 60}).json()
    assert has(job, JOB) and (job["state"], job["upper_bound_text"]) == ("done", "3")
    reused = http.post("/v1/jobs", content=CONFLICT, headers={"Idempotency-Key": "k"})
    assert reused.json()["type"] == "urn:corehit:key-reused"
    assert has(http.post("/v1/jobs", content="h x 0\n").json(), "detail line")
    solution = http.get(f"{path}/solution").json()
    assert has(solution, "status cost cost_text assignment violated values broken")
    assert "v 10\n" in http.get(f"{path}/solution?format=mse").text
    moves = http.get(f"{path}/bounds").json()["bounds"]
    assert has(moves[-1], "seconds lower_bound upper_bound gap engine")
    events = http.get(f"{path}/events", headers={"Last-Event-ID": "0"}).text
    assert "event: bounds" in events and "event: end" in events
    assert http.post(f"{path}/cancel").json()["state"] == "done"
    limits = dict.fromkeys(["time_limit", "gap", "target", "stall_limit", "memory_limit"], 1)
    assert http.post(f"{path}/resume", json=limits).status_code == 409

    soft = [{"weight": 9, "literals": [-1]}]
    changes = {"hard": [[1, 3]], "soft": soft, "assume": [3], "cores": [[[-1], [-2]]]}
    derived = post(f"{path}/derive", json=changes | {"options": {"seed": 1}})
    assert (derived["parent"], derived["upper_bound"]) == (job["id"], 5)
    assert post("/v1/jobs", json={"hard": [[1]], "soft": soft, "options": {}})["upper_bound"] == 9
    model = post("/v1/jobs", json=json_model())
    assert (model["upper_bound_text"], model["options"]["time_limit"]) == ("-5.5", 77)
    changes = {"variables": [{"name": "z"}], "constraints": [{"require": "z"}]}
    changes |= {"weights": {"dry": 1}, "assume": {"hour": 8}}
    assert post(f"/v1/jobs/{model['id']}/derive", json=changes)["upper_bound"] == -6
    conflict = post("/v1/jobs", files={"file": CONFLICT.encode()}, data={"time_limit": "60"})
    explanation = http.get(f"/v1/jobs/{conflict['id']}/explanation?wait=60&time_limit=60").json()
    assert has(explanation, "status conflict minimal")

    page = http.get("/v1/jobs?state=done&name=n&tag=a&limit=1").json()
    assert http.get("/v1/jobs", params={"cursor": page["next"]}).json()["jobs"][0] == job
    assert http.delete(path).status_code == 204
    for route in ("/", "/healthz", "/readyz", "/docs", "/openapi.json"):
        http.get(route).raise_for_status()
    metrics = http.get("/metrics").text
    assert all(f"\ncorehit_{name}" in metrics for name in METRICS.split())


def client(url):
    with corehit.Client(url, api_key="second") as client:
        given = OPTIONS | JOB_OPTIONS | {"tags": ["a"], "target": 5, "warm_start": [-1, 2]}
        job = client.submit("f.wcnf", reusable=True, idempotency_key="k", **given)
        assert isinstance(job, corehit.Job)
        assert job.wait(timeout=60, on_progress=id).upper_bound in (3, 5)
        if job.result().status == "feasible":
            job.resume(time_limit=60, target=0).wait()
        assert (job.refresh(wait=1).state, job.has_ended) == ("done", True)
        assert isinstance(bounds := job.bounds, corehit.Bounds) and has(job.to_json(), JOB)
        assert (bounds.lower_bound, bounds.upper_bound, bounds.gap) == (3, 3, 0)
        assert "o 3\n" in job.answer()
        assert [each.id for each in client.jobs(state="done", name="n", tag="a")] == [job.id]
        derived = job.derive({"hard": [[-1], [-2]]}, idempotency_key="d", seed=1)
        assert derived.wait().status == "infeasible"
        assert derived.explain(time_limit=60, timeout=60).minimal
        job.cancel()
        client.job(job.id).delete()
        error = error_of(corehit.ServiceError, job.refresh)
        assert (error.status, error.line) == (404, None)
    corehit.Client().close()


def batch(url):
    words = ["submit", "f.wcnf", "--url", url, "--json", "--csv", "out.csv", "--reusable"]
    words += ["--warm-start", "answer.txt", *flags(OPTIONS | JOB_OPTIONS)]
    line = command(*words, env=os.environ | {"COREHIT_API_KEY": "first", "COREHIT_URL": url})
    assert has(json.loads(line), f"file {JOB} assignment values broken")
    (row,) = csv.DictReader(Path("out.csv").read_text().splitlines())
    assert has(row, f"file {JOB}") and row["upper_bound"] == "3"


@contextlib.contextmanager
def running(*words, **settings):
    variables = {f"COREHIT_{name}": value for name, value in (SETTINGS | settings).items()}
    with subprocess.Popen(["corehit", *words], env=os.environ | variables) as process:
        try:
            yield process
        finally:
            process.terminate()


def service(port):
    url, redis_url = f"http://127.0.0.1:{port}", f"unix://{Path('data/redis.sock').absolute()}"
    common = ["--threads", "1", "--data-dir", "data"]
    serve = ["serve", "--host", "127.0.0.1", "--port", port, "--workers", "0", "--allow-anonymous"]
    with (
        running(*serve, *common) as server,
        running("worker", "--redis-url", redis_url, *common, REDIS_URL="redis://overridden"),
        httpx.Client(base_url=url, headers={"Authorization": "Bearer first"}, timeout=90) as http,
    ):
        while server.poll() is None:
            with contextlib.suppress(httpx.TransportError):
                if http.get("/readyz").is_success:
                    break
            time.sleep(0.05)
        rest(http)
        client(url)
        batch(url)
    assert Path("alive").exists()


Path("f.wcnf").write_text(FILE)
Path("conflict.wcnf").write_text(CONFLICT)
solving()
modelling()
solving_again()
commands()
service(sys.argv[1])
