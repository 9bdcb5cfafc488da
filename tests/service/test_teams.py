"""Named keys, what a team sees of another, and the record of its jobs."""

import csv
import io
import json
from contextlib import closing
from datetime import UTC, datetime, timedelta
from http.client import HTTPConnection

import httpx
import pytest

import corehit
from benchmarks.service.cluster import Cluster, until
from benchmarks.service.formulas import Sample, endless
from corehit_app.cli import main

SMALL = Sample.draw(1, variables=8, soft=60, hard=4)
INFEASIBLE = b"h 1 0\nh -1 0\n"


@pytest.fixture(scope="module")
def _office():
    with Cluster() as cluster:
        cluster.start(workers=1)
        cluster.keys = cluster.add_keys(ann="red", bob="red", cat="blue", admin="operators")
        yield cluster


@pytest.fixture
def office(_office):
    """One worker and no jobs. Ann and Bob are one team, and Cat another."""
    yield _office
    for job in list(client(_office, "admin").jobs()):
        job.delete()
    assert "Traceback" not in _office.log


def client(office, name):
    return corehit.Client(office.url, api_key=office.keys[name])


def call(office, name, method, path, **request):
    headers = {"Authorization": f"Bearer {office.keys.get(name, name)}"}
    return office.http.request(method, path, headers=headers, **request)


def solved(client, text=SMALL.text, **options):
    job = client.submit(io.BytesIO(text), **options)
    job.wait()
    return job


def running(client):
    job = client.submit(endless().file)
    until(lambda: job.refresh().bounds.upper_bound)
    return job


def names(client, **filters):
    return [job.to_json()["name"] for job in client.jobs(**filters)]


def test_no_route_gives_another_teams_job_away_or_changes_it(office):
    ann = client(office, "ann")
    job = solved(ann, INFEASIBLE, name="secret plan", tags="secret")
    job.explain()
    paths = office.http.get("/openapi.json").json()["paths"]
    routes = [(method.upper(), path) for path, methods in paths.items() for method in methods]
    assert len(routes) >= 18
    for method, path in routes:
        body = {"name": "mine"} if method == "PATCH" else {}
        if "{id}" in path:
            for name, job_id in [("cat", job.id), ("cat", f"{job.id}x"), ("ann", f"{job.id}x")]:
                reply = call(office, name, method, path.format(id=job_id), json=body)
                assert reply.status_code == 404 and "no such job" in reply.text, (method, path)
            continue
        for query in ("", "?format=csv", "?team=red", "?search=secret", "?tag=secret"):
            text = call(office, "cat", method, path + query).text
            assert not any(word in text for word in (job.id, "secret plan", '"red"', '"ann"')), path
    assert call(office, "cat", "GET", "/v1/jobs?team=*").status_code == 422
    assert job.to_json() == job.refresh().to_json()


def test_a_team_shares_its_jobs_and_an_admin_sees_all(office):
    ann, bob, cat, admin = (client(office, name) for name in ("ann", "bob", "cat", "admin"))
    before = admin.usage()
    job = solved(ann, name="ann's")
    solved(cat, INFEASIBLE, name="cat's")
    fields = bob.job(job.id).to_json()
    assert (fields["team"], fields["submitted_by"]) == ("red", "ann")
    assert bob.job(job.id).derive({}, name="bob's").wait().upper_bound == SMALL.optimum
    assert names(ann) == names(admin, team="red") == ["bob's", "ann's"]
    assert names(admin) == ["bob's", "cat's", "ann's"]
    assert next(admin.jobs(status="infeasible")).explain().minimal

    assert list(bob.usage()) == ["red"] and admin.usage().keys() >= {"blue", "red"}
    earlier, now = before.get("red", {"jobs": 0, "core_seconds": 0}), bob.usage()["red"]
    assert now["jobs"] == earlier["jobs"] + 2
    spent = sum(each.to_json()["cpu_seconds"] for each in bob.jobs())
    assert now["core_seconds"] == pytest.approx(earlier["core_seconds"] + spent, abs=0.01)


def test_what_an_admin_derives_stays_in_the_parents_team(office):
    ann, admin = client(office, "ann"), client(office, "admin")
    derived = admin.job(solved(ann).id).derive({})
    fields = ann.job(derived.id).to_json()
    assert (fields["team"], fields["submitted_by"]) == ("red", "admin")
    assert names(admin, team="operators") == []


def test_a_key_is_added_rotated_and_revoked_with_no_restart(office, capsys):
    def keys(*words, code=0):
        assert main(["keys", *words, "--redis-url", office.redis_url]) == code
        return capsys.readouterr().out

    (first,) = keys("add", "dan").splitlines()
    job = running(corehit.Client(office.url, api_key=first))
    keys("add", "dan", code=1)
    (second,) = keys("rotate", "dan").splitlines()
    path = f"/v1/jobs/{job.id}"
    assert [call(office, key, "GET", path).status_code for key in (first, second)] == [401, 200]
    assert ["dan", "dan", "member"] in [line.split()[:3] for line in keys("list").splitlines()]
    stored = b"".join(path.read_bytes() for path in office.folder.rglob("*.aof"))
    assert b"dan" in stored and not any(key.encode() in stored for key in (first, second))

    headers = {"Authorization": f"Bearer {second}"}
    with (
        closing(HTTPConnection("127.0.0.1", office.port, timeout=30)) as waiting,
        httpx.stream("GET", f"{office.url}{path}/events", headers=headers, timeout=60) as stream,
    ):
        waiting.request("GET", f"{path}?wait=1000", headers=headers)
        keys("revoke", "dan")
        assert b"event: end" not in stream.read() and waiting.getresponse().status == 401
    assert call(office, second, "GET", path).status_code == 401
    assert office.http.get(path).status_code == 401 and "dan" not in keys("list")


def test_keys_can_be_made_before_serve_starts_and_the_last_ones_end_opens_nothing(cluster, capsys):
    place = ["--data-dir", str(cluster.folder / "data")]
    assert main(["keys", "add", "eve", *place]) == main(["keys", "revoke", "eve", *place]) == 0
    key = capsys.readouterr().out.strip()
    cluster.start_api(redis_url="", data_dir=place[1], allow_anonymous=True)
    for headers in ({}, {"Authorization": f"Bearer {key}"}):
        assert cluster.http.get("/v1/jobs", headers=headers).status_code == 401


def test_another_teams_job_and_an_explanation_do_not_wait_behind_a_long_queue(office):
    ann, cat = client(office, "ann"), client(office, "cat")
    infeasible, long = solved(ann, INFEASIBLE), running(ann)
    queued = [ann.submit(endless().file, priority=100) for _ in range(3)]
    small = cat.submit(SMALL.file, priority=-100)
    places = [job.refresh().to_json()["queue_position"] for job in (long, *queued, small)]
    assert places == [None, 0, 1, 2, 0]

    assert infeasible.explain(timeout=60).minimal
    fields = long.refresh().to_json()
    assert (fields["phase"], fields["attempts"]) == ("solving", 1)
    assert fields["cpu_seconds"] > 0 and 20 < fields["peak_memory_mb"] < 2000
    long.cancel()
    assert small.wait(60).upper_bound == SMALL.optimum


@pytest.mark.parametrize(
    "body",
    [
        b"\xef\xbb\xbfh 1 0\r\n",
        b'{"hard":  [[1]], "options": {"seed": 1}}',
        b"c\n" * 10**6 + b"1 1 0\n",
    ],
    ids=["text", "json", "large"],
)
def test_the_input_comes_back_as_it_was_sent(office, body):
    name = 'a "näme"; x=/..'
    reply = call(office, "ann", "POST", "/v1/jobs", content=body, params={"name": name})
    job = client(office, "bob").job(reply.json()["id"])
    derived = job.derive({})
    header = call(office, "ann", "GET", f"/v1/jobs/{job.id}/input").headers["content-disposition"]
    assert header == "attachment; filename*=UTF-8''a%20%22n%C3%A4me%22%3B%20x%3D%2F.."
    assert job.input() == body
    job.delete()
    assert derived.input() == body


def test_a_job_gets_a_new_name_tags_and_retention(office):
    ann = client(office, "ann")
    job = solved(ann, name="old", tags="a,b", retention=3600, idempotency_key="once")
    fields = job.update(name="new", tags=["c"], retention=None).to_json()
    assert (fields["name"], fields["tags"], fields["expires_at"]) == ("new", ["c"], None)
    assert names(ann, name="old") == names(ann, tag="a") == []
    assert names(ann, tag="c") == names(client(office, "admin"), name="new") == ["new"]
    assert solved(ann, name="old", tags="a,b", idempotency_key="once").id == job.id
    for changes in ({}, {"priority": 101}, {"time_limit": 5}, {"name": "kept", "retention": -1}):
        assert call(office, "ann", "PATCH", f"/v1/jobs/{job.id}", json=changes).status_code == 422
    assert job.update(retention=0.001).to_json()["name"] == "new"
    until(lambda: not names(ann))


def test_filters_choose_what_is_listed_exported_and_deleted(office):
    ann, cat = client(office, "ann"), client(office, "cat")
    solved(cat, name="Week 1")
    solved(ann, name="Week 1")
    second = solved(ann, INFEASIBLE, name="=week 2").to_json()["created_at"]
    long = running(ann).update(name="week 3")
    assert names(ann, search="WEEK") == ["week 3", "=week 2", "Week 1"]
    assert names(ann, status="infeasible") == names(ann, since=second, state="done") == ["=week 2"]
    assert names(ann, until=second) == ["Week 1"]
    assert names(ann, since=datetime.now(UTC) + timedelta(days=1)) == []
    unescaped = call(office, "ann", "GET", "/v1/jobs?status=&since=2020-01-01T00:00:00+02:00")
    assert len(unescaped.json()["jobs"]) == 3

    rows = list(csv.DictReader(ann.export(state="done").splitlines()))
    assert [row["name"] for row in rows] == ["'=week 2", "Week 1"]
    assert rows[1]["upper_bound"] == str(SMALL.optimum) and json.loads(rows[1]["tags"]) == []
    assert [row["lower_bound"] for row in rows] == ["", str(SMALL.optimum)]

    for query in ("", "?tag=", "?tag=,&state=done", "?until=soon", "?limit=1"):
        assert call(office, "ann", "DELETE", f"/v1/jobs{query}").status_code == 422
    for unset in (None, []):
        with pytest.raises(corehit.ServiceError):
            ann.delete_jobs(state="done", tag=unset)
    assert ann.delete_jobs(until="2999-01-01") == 2
    assert [job.id for job in ann.jobs()] == [long.id] and names(cat) == ["Week 1"]


@pytest.mark.parametrize(
    ("text", "options", "reason"),
    [
        (SMALL.text, {}, "optimal"),
        (INFEASIBLE, {}, "infeasible"),
        (endless().text, {"gap": 1}, "gap"),
        (endless().text, {"target": 10**6}, "target"),
        (endless().text, {"time_limit": 0.1}, "time_limit"),
        (endless().text, {"work_limit": 1000}, "work_limit"),
        (endless().text, {"stall_limit": 0.05}, "stall_limit"),
        (endless().text, {"memory_limit": 1}, "memory_limit"),
        (b"* padding\n" * 300_000 + b"+1 x1 >= ;\n", {}, "bad_input"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_job_says_why_it_stopped(office, text, options, reason):
    job = client(office, "ann").submit(io.BytesIO(text), **options)
    until(lambda: job.refresh(60).has_ended)
    assert (job.to_json()["stop_reason"], job.to_json()["phase"]) == (reason, None)
