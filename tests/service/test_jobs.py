import csv
import gzip
import json
import lzma
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

import pytest

from benchmarks.service.cluster import until
from benchmarks.service.formulas import Sample, endless

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = list(csv.DictReader((CASES / "expected.tsv").read_text().splitlines(), delimiter="\t"))
SMALL = Sample.draw(1, variables=8, soft=60, hard=4)


def submit(service, content=SMALL.text, **query):
    return service.http.post("/v1/jobs", content=content, params=query)


def solve(service, content=SMALL.text, **query):
    return submit(service, content, wait=60, **query).raise_for_status().json()


def with_model(service, job_id):
    return until(lambda: (job := service.job(job_id))["upper_bound"] is not None and job)


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_an_awkward_file_gets_its_right_result(service, case):
    response = submit(service, (CASES / case["file"]).read_bytes(), wait=60)
    body = response.json()
    if case["outcome"] == "error":
        assert (response.status_code, str(body.get("line", "-"))) == (422, case["error_line"])
        assert response.headers["content-type"] == "application/problem+json"
    elif case["outcome"] == "unsat":
        assert (body["state"], body["status"], body["upper_bound"]) == ("done", "infeasible", None)
    else:
        assert (response.status_code, body["state"], body["status"]) == (200, "done", "optimal")
        assert body["lower_bound_text"] == body["upper_bound_text"] == case["cost"]


def test_submit_answers_202_with_the_place_of_the_job(service):
    response = submit(service, name="week 12", tags="b,a")
    assert response.status_code == 202
    job = service.http.get(response.headers["location"], params={"wait": 60}).json()
    assert (job["name"], job["tags"], job["attempts"]) == ("week 12", ["a", "b"], 1)
    assert (job["upper_bound"], job["gap"], job["error"]) == (SMALL.optimum, 0, None)
    assert job["options"]["time_limit"] == 300 and "assignment" not in job
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    assert job["expires_at"] is None


@pytest.mark.parametrize(
    "request_",
    [
        {"content": lzma.compress(SMALL.text)},
        {"content": gzip.compress(SMALL.text), "headers": {"content-type": "application/json"}},
        {"content": SMALL.text, "headers": {"content-type": "application/x-www-form-urlencoded"}},
        {"content": SMALL.text.decode().replace("\n", "\r\n").encode("utf-16")},
        {"files": {"file": ("week.txt", SMALL.text)}, "data": {"seed": "7"}},
        {
            "json": {
                "hard": SMALL.hard,
                "soft": [{"weight": w, "literals": c} for w, c in SMALL.soft],
            }
        },
    ],
)
def test_every_form_of_the_body_gives_the_same_result(service, request_):
    job = service.http.post("/v1/jobs?wait=60", **request_).json()
    assert (job["status"], job["upper_bound"]) == ("optimal", SMALL.optimum)


def test_json_keeps_decimal_weights_exact_and_takes_options(service):
    body = b"""{"hard": [[-1], [-2]], "options": {"engine": "oll", "seed": 1, "tags": ["x"]},
        "soft": [{"weight": 0.1, "literals": [1]},
                 {"weight": 1000000000000.20001, "literals": [2]}]}"""
    job = solve(service, body, seed=2)
    assert Decimal(job["upper_bound_text"]) == Decimal("1000000000000.30001")
    assert (job["options"]["engine"], job["options"]["seed"], job["tags"]) == ("oll", 2, ["x"])


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b'{"hard": [[1, 0]]}', "hard clause 1"),
        (b'{"hard": [1]}', "hard clause 1"),
        (b'{"hard": 3}', "must be a list"),
        (b'{"soft": [[1]]}', "soft clause 1"),
        (b'{"soft": [{"weight": -1, "literals": [1]}]}', "weight"),
        (b'{"soft": [{"weight": NaN, "literals": [1]}]}', "weight"),
        (b'{"soft": [{"weight": 1e999999999, "literals": [1]}]}', "weight"),
        (b'{"hard": [[1.5]]}', "hard clause 1"),
        (b'{"hard": [[-2147483648]]}', "hard clause 1"),
        (b'{"softs": []}', "Did you mean 'soft'"),
        (b'{"hard": [[1]], "options": {"time_limt": 1}}', "Did you mean 'time_limit'"),
        (b'{"hard": [[1]], "options": {"name": "\\ud800"}}', "printable"),
        (b'{"hard": [[1]', "broken"),
        (b'{"hard": ' + b"[" * 100_000, "nested"),
        (b"{}", "no clauses"),
        (b"c sent with curl -d" + SMALL.text.replace(b"\n", b""), "--data-binary"),
        (b"p wcnf 2 2 9" + b"9 1 0" + b"3 -1 0", "--data-binary"),
        (gzip.compress(SMALL.text)[:-20], "cut off"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_body_is_refused_with_its_cause(service, body, cause):
    response = submit(service, body)
    assert response.status_code == 422 and cause in response.json()["detail"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"timelimit": 5}, "Did you mean 'time_limit'"),
        ({"time_limit": "nan"}, "time_limit must be"),
        ({"engine": "best"}, "one of hybrid"),
        ({"priority": 101}, "-100 to 100"),
    ],
)
def test_a_bad_option_is_refused_with_its_cause(service, query, cause):
    response = submit(service, **query)
    assert response.status_code == 422 and cause in response.json()["detail"]


def test_a_form_without_a_file_is_refused(service):
    response = service.http.post("/v1/jobs", files={"upload": SMALL.text})
    assert response.status_code == 422 and "file=@FILE" in response.json()["detail"]


def test_a_fault_deep_in_a_large_file_fails_the_job_with_its_line(service):
    job = solve(service, b"c a long preamble\n" * 1_200_000 + b"h 1 x 0\n")
    assert job["state"] == "failed" and job["error"].startswith("line 1200001:")


def test_the_solution_is_in_the_users_numbers(service):
    job = solve(service, b"h 7 0\nh -3 0\n2 7 0\n5 3 0\n4 -7 3 0\n")
    path = f"/v1/jobs/{job['id']}/solution"
    assert service.http.get(path).json() == {
        "status": "optimal",
        "cost": 9,
        "cost_text": "9",
        "assignment": [-3, 7],
        "violated": [2, 3],
        "values": None,
        "broken": None,
    }
    assert service.http.get(f"{path}?format=mse").text == "s OPTIMUM FOUND\no 9\nv 0000001\n"


def test_an_infeasible_job_has_no_solution(service):
    job = solve(service, b"h 1 0\nh -1 0\n3 1 0\n")
    path = f"/v1/jobs/{job['id']}/solution"
    assert "conflict" in service.http.get(path).json()["detail"]
    assert service.http.get(f"{path}?format=mse").text == "s UNSATISFIABLE\n"


def test_bounds_close_and_events_say_the_same_from_any_point(service):
    path = submit(service).headers["location"]
    events = service.http.get(f"{path}/events").text.strip().split("\n\n")
    moves = service.http.get(f"{path}/bounds").json()["bounds"]
    *steps, end = (dict(line.split(": ", 1) for line in event.split("\n")) for event in events)
    assert [json.loads(step["data"]) for step in steps] == moves
    assert (end["event"], json.loads(end["data"])["state"]) == ("end", "done")
    assert moves[-1]["lower_bound"] == moves[-1]["upper_bound"] == SMALL.optimum
    assert all(a["seconds"] <= b["seconds"] for a, b in pairwise(moves))
    rest = service.http.get(f"{path}/events", headers={"Last-Event-ID": steps[0]["id"]}).text
    assert rest.strip().split("\n\n") == events[1:]
    statuses = [
        service.http.get(f"{path}/events", headers={"Last-Event-ID": last["id"]}).status_code
        for last in (steps[-1], end)
    ]
    assert statuses == [200, 204]


def test_a_job_at_its_time_limit_is_done_with_what_it_earned(service):
    job = solve(service, endless().text, time_limit=0.5)
    assert job["state"] == "done" and job["status"] in ("feasible", "unknown")
    assert job["seconds"] >= 0.5


def test_cancel_keeps_the_best_model_and_frees_the_worker(service):
    sample = endless()
    ids = [submit(service, sample.text).json()["id"] for _ in range(2)]
    for job_id in ids:
        running = with_model(service, job_id)
        job = service.http.post(f"/v1/jobs/{job_id}/cancel").json()
        assert (job["state"], job["status"]) == ("cancelled", "feasible")
        best = service.http.get(f"/v1/jobs/{job_id}/solution").json()
        assert sample.cost(best["assignment"]) == job["upper_bound"] <= running["upper_bound"]
    assert solve(service)["state"] == "done"
    assert service.http.post(f"/v1/jobs/{job_id}/cancel").json() == job


def test_resume_gives_more_time_and_keeps_the_bounds(service):
    job_id = submit(service, endless().text).json()["id"]
    path = f"/v1/jobs/{job_id}"
    assert service.http.post(f"{path}/resume").status_code == 409
    with_model(service, job_id)
    before = service.http.post(f"{path}/cancel").json()
    after = service.http.post(f"{path}/resume?wait=60", json={"time_limit": 0.5}).json()
    assert (after["state"], after["attempts"]) == ("done", 2)
    assert after["seconds"] >= before["seconds"] + 0.499
    assert before["lower_bound"] <= after["lower_bound"] < after["upper_bound"]
    assert after["upper_bound"] <= before["upper_bound"]


def test_a_proved_job_cannot_be_resumed(service):
    response = service.http.post(f"/v1/jobs/{solve(service)['id']}/resume")
    assert response.status_code == 409 and "proved" in response.json()["detail"]


def test_an_idempotency_key_gives_one_job(service):
    def send(content):
        return service.http.post("/v1/jobs", content=content, headers={"Idempotency-Key": "once"})

    assert send(SMALL.text).json()["id"] == send(SMALL.text).json()["id"]
    assert send(b"1 1 0\n").status_code == 422


def test_the_list_is_paged_and_filtered(service):
    ids = [solve(service, tags=f"paged,{'odd' if n % 2 else 'even'}")["id"] for n in range(5)]

    def listed(**query):
        page = service.http.get("/v1/jobs", params={"limit": 2, **query}).json()
        rest = listed(**query | {"cursor": page["next"]}) if page["next"] else []
        return [job["id"] for job in page["jobs"]] + rest

    assert listed(tag="paged") == ids[::-1]
    assert listed(tag="paged,even", state="done") == ids[::-2]
    assert listed(tag="paged", state="running") == []


def test_a_job_goes_when_deleted_or_expired(service):
    deleted, expired = submit(service, endless().text), submit(service, retention=0.1)
    assert service.http.delete(deleted.headers["location"]).status_code == 204
    assert service.http.get(deleted.headers["location"]).status_code == 404
    until(lambda: service.http.get(expired.headers["location"]).status_code == 404)


@pytest.mark.parametrize("route", ["", "/solution", "/bounds", "/events", ":bounds"])
def test_an_unknown_job_is_a_404_problem(service, route):
    known = solve(service)["id"] if route.startswith(":") else "nothing"
    response = service.http.get(f"/v1/jobs/{known}{route}")
    assert (response.status_code, response.json()["status"]) == (404, 404)


def test_the_docs_need_no_other_host_and_list_the_options(service):
    page = service.http.get("/docs").text
    assert "swagger-ui-bundle.js" in page and "://" not in page
    route = service.http.get("/openapi.json").json()["paths"]["/v1/jobs"]["post"]
    assert {"time_limit", "engine", "workers"} <= {row["name"] for row in route["parameters"]}


def test_metrics_and_logs_follow_a_job(service):
    done = service.metric('corehit_jobs_ended_total{state="done"}')
    job_id = solve(service)["id"]
    assert service.metric('corehit_jobs_ended_total{state="done"}') == done + 1
    assert service.metric('corehit_http_request_seconds_count{route="submit",status="200"}')
    lines = [json.loads(line) for line in service.log.splitlines() if job_id in line]
    assert {"job accepted", "job taken"} <= {line["message"] for line in lines}
