"""Keys, limits and a full Redis."""

import bz2
import gzip
import itertools
import random
from datetime import datetime

import pytest
import zstandard

import corehit
from benchmarks.service.cluster import Cluster, until
from corehit_app.cli import main
from corehit_workers.attempt import Attempt
from corehit_workers.settings import Settings
from corehit_workers.store.database import Database
from corehit_workers.store.slots import Slot

TINY = b"1 1 0\n"
LIMITS = {
    "max_upload_mb": 2,
    "max_json_mb": 0.01,
    "max_decompressed_mb": 1000,
    "max_variables": 50,
    "max_time_limit": 100,
    "max_memory_mb": 500,
    "max_queued": 6,
    "max_retention": 5000,
}


@pytest.fixture(scope="module")
def _team():
    with Cluster(api_keys="first, second", **LIMITS) as cluster:
        cluster.http.headers["Authorization"] = "Bearer first"
        yield cluster.start(workers=0)


@pytest.fixture
def team(_team):
    """A service with keys, low limits and no workers."""
    _team.redis.config_set("maxmemory", 0)
    _team.redis.flushall()
    return _team


def submit(service, content=TINY, headers=None, **query):
    return service.http.post("/v1/jobs", content=content, params=query, headers=headers)


def assert_refused(response, status, cause):
    assert response.status_code == status and cause in response.json()["detail"]


@pytest.mark.parametrize("header", ["", "Bearer third", "Basic first", "Bearer fïrst".encode()])
def test_a_key_is_needed(team, header):
    response = submit(team, headers={"Authorization": header})
    assert (response.status_code, response.headers["www-authenticate"]) == (401, "Bearer")


def test_each_key_of_the_setting_is_a_team_of_its_own(team):
    path = submit(team, headers={"Idempotency-Key": "k"}).headers["location"]
    other = {"Authorization": "Bearer second"}
    assert_refused(team.http.get(path, headers=other), 404, "no such job")
    assert list(corehit.Client(team.url, api_key="second").jobs()) == []
    assert submit(team, headers=other | {"Idempotency-Key": "k"}).headers["location"] != path
    assert team.http.get(path).json()["state"] == "queued"


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "https://elsewhere.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Host": "elsewhere.example", "Origin": "http://elsewhere.example"}, 403),
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 202),
        ({"Host": "[::1]:8000", "Sec-Fetch-Site": "same-origin"}, 202),
    ],
)
def test_without_keys_only_our_own_pages_may_submit(service, headers, status):
    assert submit(service, headers=headers).status_code == status


@pytest.mark.parametrize(
    ("query", "setting"),
    [
        ({"time_limit": 101}, "MAX_TIME_LIMIT"),
        ({"memory_limit": 501}, "MAX_MEMORY_MB"),
        ({"workers": 17}, "MAX_JOB_WORKERS"),
        ({"retention": 1e8}, "MAX_RETENTION"),
    ],
)
def test_an_option_past_its_limit_is_refused(team, query, setting):
    assert_refused(submit(team, **query), 422, setting)


def test_defaults_stay_within_the_limits(team):
    job = team.http.post(submit(team).headers["location"] + "/cancel").json()
    assert (job["options"]["time_limit"], job["options"]["memory_limit"]) == (100, 500)
    expires, finished = (datetime.fromisoformat(job[at]) for at in ("expires_at", "finished_at"))
    assert (expires - finished).total_seconds() == 5000


def test_a_body_past_a_limit_is_refused(team):
    assert_refused(submit(team, TINY * 400_000), 413, "MAX_UPLOAD_MB")
    assert_refused(submit(team, b'{"hard": [' + b"[1]," * 5000 + b"[1]]}"), 413, "MAX_JSON_MB")
    wide = b"".join(b"1 %d 0\n" % variable for variable in range(1, 52))
    assert_refused(submit(team, wide), 413, "MAX_VARIABLES")


@pytest.mark.parametrize("is_form", [False, True])
def test_an_endless_upload_is_cut_off(team, is_form):
    head = b'--b\r\nContent-Disposition: form-data; name="file"; filename="f"\r\n\r\n' * is_form
    headers = {"Content-Type": "multipart/form-data; boundary=b"} if is_form else {}
    body = itertools.chain([head], itertools.repeat(TINY * 10_000))
    assert_refused(submit(team, body, headers), 413, "MAX_UPLOAD_MB")


def test_a_small_file_that_unpacks_to_gigabytes_is_refused(team):
    body = zstandard.compress(b"h 1 2 0\n" * (1 << 20)) * 1000
    assert_refused(submit(team, body), 413, "MAX_DECOMPRESSED_MB")


def test_a_file_too_dense_to_forecast_is_refused(team):
    assert_refused(submit(team, bz2.compress(b"\n" * (1 << 23)) * 100), 413, "MAX_EXPANSION")


def test_a_large_file_within_the_limit_is_accepted(team):
    assert submit(
        team, gzip.compress(b"c comment\n" * (1 << 20)) * 3 + gzip.compress(TINY)
    ).is_success


def test_declared_variables_cost_nothing(service):
    path = submit(service, b"p wcnf 2147483648 1 9\n3 5 0\n", wait=60).headers["location"]
    assert service.http.get(f"{path}/solution?format=mse").text == "s OPTIMUM FOUND\no 0\nv 5\n"


def test_a_full_queue_refuses_jobs_until_one_leaves(team):
    paths = [submit(team).headers["location"] for _ in range(6)]
    assert_refused(submit(team), 429, "MAX_QUEUED")
    team.http.post(f"{paths[0]}/cancel")
    assert submit(team).status_code == 202


def test_a_full_redis_refuses_new_jobs_and_loses_no_old_ones(team):
    old = submit(team).headers["location"]
    keys = set(team.redis.keys("corehit:*"))
    team.redis.config_set("maxmemory", int(team.redis.info()["used_memory"] / 0.8) + 1_000_000)
    noise = random.Random(0).randbytes(1_900_000).replace(b"\n", b"").replace(b"\r", b"")
    assert_refused(submit(team, TINY + b"c " + noise), 503, "maxmemory")
    assert set(team.redis.keys("corehit:*")) == keys

    team.redis.config_set("maxmemory", 1)
    assert_refused(submit(team), 503, "DELETE /v1/jobs/ID")
    assert team.http.post(f"{old}/cancel").json()["state"] == "cancelled"
    assert team.http.delete(old).status_code == 204


def test_a_full_redis_still_gives_out_all_that_it_has(team):
    path = submit(team).headers["location"]
    Attempt(Slot.claim(Database(team.redis_url), 60), Settings(threads=1), lambda: False).run()
    team.redis.config_set("maxmemory", 1)
    routes = ("", "/solution", "/solution?format=mse", "/bounds", "/events", "/input")
    others = ("/v1/jobs?format=csv", "/v1/usage", "/metrics", "/readyz")
    for address in [*(path + route for route in routes), *others]:
        assert team.http.get(address).status_code == 200, address
    assert team.http.delete("/v1/jobs?state=done").json() == {"deleted": 1}


def test_a_team_is_held_to_limits_that_change_with_no_restart(team, capsys):
    def limit(*flags):
        assert main(["limits", "--redis-url", team.redis_url, *flags]) == 0
        return capsys.readouterr().out.split()

    assert_refused(submit(team, threads=64), 422, "limit of 16")
    ours = ["--team", team.http.get("/v1/caller").json()["team"]]
    assert limit(*ours, "--threads", "64", "--queued", "1")[-4:] == ["1", "-", "64", "-"]
    path = submit(team, threads=64).headers["location"]
    assert_refused(submit(team), 429, "--queued")
    assert submit(team, headers={"Authorization": "Bearer second"}).is_success

    limit(*ours, "--queued", "default")
    limit("--stored-mb", "1")
    noises = [b"c %b\n" % random.Random(seed).randbytes(600_000).hex().encode() for seed in (0, 1)]
    large = [submit(team, TINY + noises[0]).headers["location"] for _ in range(2)]
    assert_refused(submit(team, TINY + noises[1]), 413, "--stored-mb")
    for each in (path, *large):
        team.http.delete(each)
    assert team.http.get("/v1/usage").json()["teams"][0]["stored_bytes"] == 0
    assert submit(team, TINY + noises[1]).is_success


def test_a_worker_holds_a_large_file_to_the_limits(team):
    preamble = gzip.compress(b"c comment\n" * (1 << 20)) * 2
    wide = gzip.compress(b"".join(b"1 %d 0\n" % variable for variable in range(1, 52)))
    path = submit(team, preamble + wide).headers["location"]
    worker = team.start_worker()
    assert "MAX_VARIABLES" in until(lambda: team.http.get(path).json()["error"])
    worker.terminate()
    worker.wait()


def test_a_service_on_the_network_can_still_refuse_other_names(cluster):
    cluster.start_redis()
    cluster.start_api(allow_anonymous=True, allowed_hosts="api")
    replies = (cluster.http.get("/v1/jobs", headers={"Host": host}) for host in ("api", "other"))
    assert [reply.status_code for reply in replies] == [200, 403]
