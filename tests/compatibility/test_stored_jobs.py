"""The first release stores jobs of every kind, and this code takes over its Redis."""

import csv
import gzip
import json
import subprocess
import sys
from pathlib import Path
from uuid import uuid4

import pytest

from benchmarks.service.cluster import Cluster, until
from benchmarks.service.formulas import Sample, endless
from corehit import Client
from corehit_app.cli import main

KEY, OTHER_KEY = "first", "second"
RELEASE = "25a48c1"
WITHOUT_COMPILING = """
import sys
from corehit import warmup
warmup.load_reader = warmup._compile_in_background = lambda: None
from corehit_app.cli import main
sys.exit(main())
"""

SMALL, ENDLESS = Sample.draw(3, variables=10, soft=70, hard=4), endless()
MODEL = {
    "variables": [{"name": "a"}, {"name": "hour", "min": 7, "max": 10}],
    "constraints": [
        {"require": {"if": "a", "then": {"sum": ["hour"], "at_least": 9}}},
        {"prefer": "a", "weight": 2.5, "label": "wish"},
        {"minimise": ["hour"], "label": "early"},
    ],
}
CLAUSES = {"hard": [[1, 2]], "soft": [{"weight": w, "literals": [-v]} for v, w in [(1, 3), (2, 5)]]}
FILES = {
    "wcnf": (gzip.compress(SMALL.text), SMALL.optimum),
    "decimals": (b"h 2 7 0\n1.5 -7 0\n2.25 -2 0\n", 1.5),
    "opb": (b"min: -3 x1 +2 x2 ;\n+1 x2 -1 x1 >= 0 ;\n", -1),
    "wbo": (b"soft: 9 ;\n[4] +1 x1 >= 1 ;\n[6] -1 x1 >= 0 ;\n", 4),
    "json clauses": (json.dumps(CLAUSES).encode(), 3),
    "json model": (json.dumps(MODEL).encode(), 9),
}
NOW_REFUSED = {
    "cut off": (b"p wcnf 2 4 10\n3 1 0\n2 -1 0\n", 2),
    "missing zero": (b"h -1 0\nh -2 0\nh -3 0\n5 1\n3 2 0\n", 5),
    "weights under p cnf": (b"p cnf 2 3\n5 1 0\n3 -1 0\n4 2 0\n", 0),
    "hyphen": (b"min: +1 open-north +2 open-south ;\n+1 open-north +1 open-south >= 1 ;\n", 2),
}
"""With the optimum of each, as the release read it."""

KNAPSACK = b"""min: -39961 x1 -59941 x2 -69931 x3 -99901 x4 -99901 x5 -19981 x6 -89910 x7 -69932 x8
-99901 x9 -79920 x10 -39961 x11 -69931 x12 -59940 x13 -9991 x14 -99900 x15 ;
+39961 x1 +59940 x2 +69930 x3 +99901 x4 +99901 x5 +19980 x6 +89910 x7 +69931 x8 +99901 x9
+79920 x10 +39960 x11 +69930 x12 +59940 x13 +9991 x14 +99900 x15 <= 409593 ;
+1 x3 +1 x15 +1 x14 +1 x10 +1 x5 +1 x6 +1 x11 <= 3 ;
"""
KNAPSACK_OPTIMUM = -409598
"""HiGHS's floating point proves one more."""

ROUTES = ("", "/solution", "/solution?format=mse", "/bounds")


class Upgraded(Cluster):
    def run_release(self, *words):
        tree = self.folder / "release"
        if not tree.exists():
            tree.mkdir()
            command = ["git", "archive", RELEASE, "corehit", "workers", "app"]
            archive = subprocess.check_output(command, cwd=Path(__file__).parents[2])
            subprocess.run(["tar", "-xC", tree], input=archive, check=True)
        path = f"PYTHONPATH={tree}:{tree}/workers:{tree}/app"
        command = ["env", path, sys.executable, "-P", "-c", WITHOUT_COMPILING, *words]
        return self.spawn(command, redis_url=self.redis_url, cache_dir=self.folder / "kernels")

    def post(self, name, route, body, **query):
        """Remembers the request, to make it again after the upgrade."""
        request = {"content": body, "params": {"engine": "oll", "name": name, "wait": 60} | query}
        request |= {"url": route, "headers": {"Idempotency-Key": uuid4().hex}}
        self.ids[name] = self.http.post(**request).raise_for_status().json()["id"]
        self.requests[name] = request
        return self.path(name)

    def path(self, name):
        return f"/v1/jobs/{self.ids[name]}"

    def get(self, name, route="", **query):
        return self.http.get(self.path(name) + route, params=query or None).json()

    def batch(self):
        flags = ["--url", self.url, "--csv", f"{self.folder}/out.csv", "--engine", "oll"]
        return ["submit", f"{self.folder}/in", *flags, "--tags", "b,a", "--priority", "1"]

    def store_jobs(self):
        self.ids, self.requests, jobs = {}, {}, "/v1/jobs"
        for name, (text, _) in (FILES | NOW_REFUSED).items():
            self.post(name, jobs, text, reusable=name == "wcnf", tags="ended")
        change = json.dumps({"hard": [[-1]], "soft": [{"weight": 1, "literals": [-3]}]})
        self.post("derived", f"{self.path('json clauses')}/derive", change)
        self.post("infeasible", jobs, b"h 1 0\nh 2 0\nh -1 0\n")
        self.explanation = self.get("infeasible", "/explanation", wait=60)
        self.post("unexplained", jobs, b"h 1 0\nh 2 0\nh -2 0\n")
        self.post("failed", jobs, b"* padding\n" * 300_000 + b"+1 x1 >= ;\n")
        self.post("floating point", jobs, KNAPSACK, engine="mip")
        self.post("stopped early", jobs, SMALL.text, target=1000, engine="lsu")
        for seconds in (0.5, 2, 8, 32):  # A busy machine needs longer for a first core.
            self.post("timed out", jobs, ENDLESS.text, time_limit=seconds, reusable=True)
            if self.get("timed out")["lower_bound"]:
                break
        self.post("expiring", jobs, b"1 1 0\n", retention=3600)
        (self.folder / "in").mkdir()
        (self.folder / "in/a.wcnf").write_bytes(SMALL.text)
        assert self.run_release(*self.batch()).wait() == 0
        for name in ("cancelled", "handed back"):
            path = self.post(name, jobs, ENDLESS.text, wait=0, priority=-1)
            until(lambda name=name: (job := self.get(name))["upper_bound"] and job["lower_bound"])
            if name == "cancelled":
                self.http.post(f"{path}/cancel")

    def store_queued_jobs(self):
        for name, (text, _) in (FILES | NOW_REFUSED).items():
            self.post(f"queued {name}", "/v1/jobs", text, wait=0)
        change = json.dumps({"weights": {"wish": 1}})
        self.post("queued derived", f"{self.path('json model')}/derive", change, wait=0)

    def read_all(self):
        return {
            (name, route): self.http.get(self.path(name) + route)
            for name in self.ids
            for route in ROUTES
        }


@pytest.fixture(scope="module")
def service():
    with Upgraded(api_keys=f"{KEY},{OTHER_KEY}", api_key=KEY) as service:
        service.http.headers["Authorization"] = f"Bearer {KEY}"
        service.client = Client(service.url, api_key=KEY)
        service.start_redis("--appendonly", "no")
        api = service.run_release("serve", "--workers", "0", "--port", str(service.port))
        worker = service.run_release("worker")
        until(service.api_answers)
        service.store_jobs()
        worker.terminate()
        worker.wait()
        service.store_queued_jobs()
        others = {"content": b"1 1 0\n", "headers": {"Authorization": f"Bearer {OTHER_KEY}"}}
        service.others_job = service.http.post("/v1/jobs", **others).json()["id"]
        service.before = service.read_all()
        api.terminate()
        api.wait()
        assert service.redis.get("corehit:format") == b"1"

        service.start_api()
        service.after = service.read_all()
        service.start_worker()
        until(lambda: service.get("handed back")["attempts"] == 2)
        service.http.post(service.path("handed back") + "/cancel")
        yield service
        assert "Traceback" not in service.log


def derive(service, name, changes, **query):
    route = f"{service.path(name)}/derive"
    return service.http.post(route, json=changes, params={"wait": 60, **query}).json()


def resume(service, name, **query):
    return service.http.post(f"{service.path(name)}/resume", params={"wait": 60, **query}).json()


def assert_proves(job, optimum):
    assert (job.get("status"), job.get("proof")) == ("optimal", "exact"), job
    assert job["lower_bound"] == job["upper_bound"] == optimum


def test_every_job_opens_whole(service):
    states = {service.before[name, ""].json()["state"] for name in service.ids}
    assert states == {"queued", "done", "cancelled", "failed"}
    for (name, route), reply in service.before.items():
        now = service.after[name, route]
        assert now.status_code == reply.status_code
        if route.endswith("mse"):
            assert [line for line in now.text.split("\n") if line[:1] != "c"] == reply.text.split(
                "\n"
            )
        elif route and reply.is_success:
            assert now.json() == reply.json()
        elif not route:
            job = reply.json()
            job["options"]["exact"] = True
            job["expires_at"] = job["expires_at"] if name == "expiring" else None
            assert {field: now.json()[field] for field in job} == job
    assert len(list(service.client.jobs(tag="ended"))) >= len(FILES | NOW_REFUSED)


def test_each_job_stays_with_its_owner_and_joins_the_record(service):
    with Client(service.url, api_key=OTHER_KEY) as other:
        (job,) = other.jobs()
        assert job.id == service.others_job and job.wait().status == "optimal"
        (usage,) = other.usage().values()
        assert usage["jobs"] == 1 and usage["stored_bytes"] > 0
    assert service.http.get(f"/v1/jobs/{job.id}").status_code == 404
    listed = {job.id for job in service.client_of("admin").jobs()}
    assert listed >= {job.id, *service.ids.values()}
    assert not any(each.endswith("x") for each in listed)
    assert service.ids["decimals"] in [job.id for job in service.client.jobs(search="DECIM")]
    assert service.client.job(service.ids["wcnf"]).input() == FILES["wcnf"][0]


@pytest.mark.parametrize("name", FILES | NOW_REFUSED)
def test_a_file_keeps_its_meaning_in_queued_and_derived_jobs(service, name):
    text, optimum = (FILES | NOW_REFUSED)[name]
    assert service.get(name)["upper_bound"] == optimum
    assert_proves(service.get(f"queued {name}", wait=60), optimum)
    assert_proves(derive(service, name, {}), optimum)
    if name in NOW_REFUSED:
        assert service.http.post("/v1/jobs", content=text).status_code == 422


def test_changes_pass_down_a_line_of_derived_jobs(service):
    assert_proves(service.get("queued derived", wait=60), 8)
    assert_proves(derive(service, "derived", {"hard": [[3]]}), 6)


@pytest.mark.parametrize("name", ["timed out", "cancelled", "handed back"])
def test_a_checkpoint_gives_its_bounds_and_its_model(service, name):
    before = service.before[name, ""].json()
    # lsu has no lower bound of its own, so the derived job's is the checkpoint's.
    for job in (
        derive(service, name, {}, engine="lsu", target=before["upper_bound"]),
        resume(service, name, time_limit=0.2),
    ):
        assert (job["state"], job["warnings"]) == ("done", [])
        assert job["lower_bound"] >= before["lower_bound"] > 0
        best = service.client.job(job["id"]).result()
        assert ENDLESS.cost(best.assignment) == best.upper_bound <= before["upper_bound"]


def test_a_job_that_stopped_early_resumes_to_its_optimum(service):
    assert service.get("stopped early")["status"] == "feasible"
    assert_proves(resume(service, "stopped early", target=0), SMALL.optimum)


def test_a_failed_job_fails_again_for_the_same_line(service):
    assert resume(service, "failed")["error"].startswith("line 300001")


def test_a_wrong_floating_point_proof_gives_way(service):
    stored = service.before["floating point", ""].json()
    assert (stored["status"], stored["proof"]) == ("optimal", "floating_point")
    assert_proves(derive(service, "floating point", {}, engine="ihs"), KNAPSACK_OPTIMUM)
    assert_proves(resume(service, "floating point"), KNAPSACK_OPTIMUM)


def test_explanations_are_kept_and_made(service):
    assert service.get("infeasible", "/explanation") == service.explanation
    for name, lines in [("infeasible", [1, 3]), ("unexplained", [2, 3])]:
        conflict = service.get(name, "/explanation", wait=60)["conflict"]
        assert [culprit["line"] for culprit in conflict] == lines


def test_the_same_request_still_gives_the_same_job(service):
    for name, request in service.requests.items():
        reply = service.http.post(**request)
        if name.removeprefix("queued ") in NOW_REFUSED:
            assert reply.status_code == 422, name
        else:
            assert reply.json().get("id") == service.ids[name], name


def test_a_batch_finds_its_jobs_and_replaces_its_table(service, monkeypatch):
    monkeypatch.setenv("COREHIT_API_KEY", KEY)

    def ids():
        table = (service.folder / "out.csv").read_text().splitlines()
        return [row["id"] for row in csv.DictReader(table)]

    before = ids()
    assert main(service.batch()) == 0
    assert ids() == before != [""]
