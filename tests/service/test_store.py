"""The store's rules, on a real Redis, with the test in the workers' place."""

import io
import json
import random
import time
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from unittest.mock import Mock

import pytest

from benchmarks.service.cluster import Cluster, until
from benchmarks.service.formulas import Sample
from corehit.base.errors import FormatError, SolverError, TooLargeError
from corehit.base.result import Bounds, Progress, Result
from corehit.ledger.messages import LowerBound
from corehit_workers import attempt, outbox
from corehit_workers.attempt import Attempt
from corehit_workers.limits import SizeLimits
from corehit_workers.settings import Settings
from corehit_workers.store import slots
from corehit_workers.store.database import Database
from corehit_workers.store.errors import KeyReusedError, StoreError, WrongStateError
from corehit_workers.store.filters import Filters
from corehit_workers.store.instances import Instance
from corehit_workers.store.jobs import Jobs
from corehit_workers.store.opening import open_store
from corehit_workers.store.questions import Question
from corehit_workers.store.records import JobRequest
from corehit_workers.store.slots import Heartbeat, News, Slot, sweep
from corehit_workers.store.teams import ALL_TEAMS, Caller, callback_secret, set_limits, usage_of
from corehit_workers.store.totals import Totals

BRIEF, LONG = 0.001, 3600
SETTINGS = Settings(threads=1)


@pytest.fixture(scope="module")
def _server():
    with Cluster() as cluster:
        cluster.start_redis("--appendonly", "no")
        yield cluster


@pytest.fixture
def database(_server):
    _server.redis.flushall()
    return Database(_server.redis_url)


@pytest.fixture
def jobs(database):
    return Jobs(database, Caller("owner"), max_queued=100)


def create(jobs, text=b"1 1 0\n", priority=0, workers=1, key=None, retention=None, **options):
    request = JobRequest(
        options={"time_limit": 100, **options},
        name="name",
        tags=["tag"],
        priority=priority,
        workers=workers,
        retention=retention,
        limits=SizeLimits(100, 1000),
    )
    return jobs.create(request, Instance.of(io.BytesIO(text)), key).id


def tell(slot, lower=0, upper=None, facts=b"", seconds=1.0, outcome=None, proof="exact"):
    bounds = Bounds(lower_bound=lower, upper_bound=upper)
    news = News(
        bounds=bounds,
        proof=proof,
        is_infeasible=upper is None and outcome == "done",
        moves=[Progress(seconds=seconds, engine="test", **vars(bounds))],
        model=b"" if upper is None else f"model {upper}".encode(),
        solution=b"",
        floor=f"floor {lower}".encode(),
        facts=facts,
    )
    return slot.report(Heartbeat(seconds=seconds, outcome=outcome), news)


def lose_a_worker(database, **news):
    slot = Slot.claim(database, BRIEF)
    tell(slot, **news)
    time.sleep(0.01)
    sweep(database, BRIEF)
    return slot


def test_slots_go_by_priority_and_then_by_age(database, jobs):
    first, low, high, second = (create(jobs, priority=p) for p in (0, -5, 100, 0))
    assert [Slot.claim(database, LONG).job.id for _ in range(4)] == [high, first, second, low]
    assert Slot.claim(database, LONG) is None


def team(database, name):
    return Jobs(database, Caller(name), max_queued=100)


def claimed_teams(database, count):
    return [Slot.claim(database, LONG).job.team for _ in range(count)]


def test_workers_are_shared_among_teams_whatever_their_priorities(database):
    for name, priority in [("a", 100)] * 4 + [("b", -100)] * 2 + [("c", 0)]:
        create(team(database, name), priority=priority)
    assert claimed_teams(database, 7) == list("abcabaa")


def test_the_team_that_used_less_of_late_goes_first_and_old_use_fades(database):
    for name, held_ms in [("a", 60_000), ("b", 1000)]:
        job_id, slot = create(team(database, name)), Slot.claim(database, LONG)
        database.redis.hincrby(f"corehit:job:{job_id}", "claimed:0", -held_ms)
        tell(slot, outcome="done")
    for name in "aabb":
        create(team(database, name))
    assert claimed_teams(database, 2) == ["b", "a"]
    database.redis.hincrby("corehit:team:a", "recent_at", -3_600_000)
    assert claimed_teams(database, 2) == ["a", "b"]


def test_a_teams_limit_holds_its_jobs_back_and_no_worker_is_wanted_for_them(database, jobs):
    set_limits(database, ALL_TEAMS, {"running": 1})
    set_limits(database, "other", {"running": 2})
    first, second = create(jobs), create(jobs)
    create(team(database, "other"), workers=5)
    assert Totals.take(database).claimable_slots == database.redis.llen("rq:queue:corehit") == 3
    assert claimed_teams(database, 3) == ["owner", "other", "other"]
    assert Slot.claim(database, LONG) is None and Totals.take(database).claimable_slots == 0
    assert jobs.get(second).phase == "held_back"
    jobs.cancel(first)
    assert Slot.claim(database, LONG).job.id == second


def test_a_file_past_its_teams_limit_is_refused_before_it_fills_redis(database, jobs):
    set_limits(database, "owner", {"stored_mb": 1})
    file = io.BytesIO(random.Random(0).randbytes(8 << 20))
    request = jobs.get(create(jobs)).request
    with pytest.raises(TooLargeError, match="--stored-mb"):
        jobs.create(request, instance := Instance.of(file), None)
    assert file.tell() == 1 << 20 and not database.redis.keys(f"*{instance.digest}*")


def test_a_new_priority_moves_a_queued_job(database, jobs):
    ids = [create(jobs, workers=2) for _ in range(3)]
    jobs.change(ids[2], {"priority": 1})
    jobs.change(ids[0], {"priority": -1})
    assert [jobs.get(each).queue_position for each in ids] == [2, 1, 0]
    assert [Slot.claim(database, LONG).job.id for _ in range(6)][::2] == ids[::-1]


def test_processor_time_is_counted_once_over_reports_and_attempts(database, jobs):
    job_id = create(jobs)
    for readings in ([1, 2.5, 2.5], [4]):
        slot = Slot.claim(database, LONG)
        for seconds in readings:
            slot.report(Heartbeat(1, cpu_seconds=seconds, peak_memory_mb=100 / seconds), None)
        slot.release("killed")
    assert (jobs.get(job_id).cpu_seconds, jobs.get(job_id).peak_memory_mb) == (6.5, 100)
    jobs.delete(job_id)
    assert usage_of(database, "owner")["core_seconds"] == 6.5


def test_an_explanation_too_large_to_run_beside_a_job_waits_for_a_whole_worker(database, jobs):
    large, small = Question(jobs, create(jobs), "explain"), Question(jobs, create(jobs), "explain")
    for _ in (large, small):
        tell(Slot.claim(database, LONG), outcome="done")
    create(jobs, priority=100)
    assert Slot.claim(database, LONG, beside=True) is None
    large.start(None)
    tell(Slot.claim(database, LONG, beside=True), outcome="outgrown")
    assert Slot.claim(database, LONG, beside=True) is None
    small.start(None)
    assert Slot.claim(database, LONG, beside=True).job.id == small.id
    assert Slot.claim(database, LONG).job.id == large.id


def test_an_explanation_that_an_operator_stopped_starts_again(database, jobs):
    explainer = Question(jobs, create(jobs), "explain")
    tell(Slot.claim(database, LONG), outcome="done")
    explainer.start(None)
    Slot.claim(database, LONG).cancel_job()
    explainer.start(None)
    assert explainer.look()[0].state == "queued"


def test_a_question_waits_for_room_and_no_newer_one_takes_its_place(database, jobs):
    job_id = create(jobs)
    tell(Slot.claim(database, LONG), outcome="done")
    questions = [Question(jobs, job_id, "repairs", {"count": n}) for n in range(1, 41)]
    for question in questions:
        question.start(None)
    assert [bool(each.look()[0]) for each in questions] == [True] * 32 + [False] * 8
    for question in questions:
        question.look()
        Slot.claim(database, LONG).report(Heartbeat(seconds=0, outcome="done", answer="{}"), None)
        assert question.look()[1] == b"{}"
    assert Totals.take(database).counts["done"] == 1 + 32


def test_a_team_gets_the_secret_of_its_callbacks_from_a_full_redis(database):
    database.redis.config_set("maxmemory", 1)
    try:
        secret = callback_secret(database, "red")
        assert secret == callback_secret(database, "red") != callback_secret(database, "blue")
    finally:
        database.redis.config_set("maxmemory", 0)


def test_pages_of_a_sparse_search_miss_nothing(database, jobs):
    ids = [create(jobs) for _ in range(40)]
    for job_id in ids[::7]:
        jobs.change(job_id, {"name": "Große Straße"})
    for limit in (1, 2, 6, 7):
        found, cursor = jobs.page(Filters(search="STRASSE"), limit)
        while cursor:
            more, cursor = jobs.page(Filters(search="STRASSE"), limit, cursor)
            found += more
        assert [job.id for job in found] == ids[::7][::-1]


def test_a_lost_job_goes_first_with_its_checkpoint_and_the_time_it_had_left(database, jobs):
    job_id, _ = create(jobs), create(jobs)
    lose_a_worker(database, lower=3, upper=9, facts=b"cores", seconds=30)
    heir = Slot.claim(database, LONG)
    assert (heir.job.id, heir.job.seconds_left, heir.job.attempts) == (job_id, 70, 2)
    assert heir.report(None, None) == [b"model 9", b"floor 3", b"cores"]
    assert heir.report(None, None) == []


def test_a_paused_worker_cannot_overwrite_its_successor(database, jobs):
    job_id = create(jobs)
    paused = lose_a_worker(database, upper=9)
    Slot.claim(database, LONG)
    assert tell(paused, 5, 5, outcome="done") is None
    assert not paused.release("late")
    assert (jobs.get(job_id).state, jobs.get(job_id).result.upper_bound) == ("running", 9)


def test_the_third_lost_worker_fails_the_job_but_a_paused_one_is_forgiven(database, jobs):
    job_id = create(jobs)
    tell(lose_a_worker(database, upper=9))
    for state in ("queued", "queued", "failed"):
        lose_a_worker(database)
        assert jobs.get(job_id).state == state
    assert "3 times" in jobs.get(job_id).error and jobs.get(job_id).result.upper_bound == 9


def test_an_outage_of_redis_is_not_held_against_the_workers(database, jobs):
    job_id = create(jobs)
    tell(Slot.claim(database, BRIEF))
    database.redis.hincrby("corehit:counts", "swept", -60_000)
    time.sleep(0.01)
    sweep(database, LONG)
    assert jobs.get(job_id).state == "running"


@pytest.mark.parametrize("base", [0, 95, 2**53, 2**64 - 100, Decimal("9.95")])
def test_the_bounds_of_two_workers_merge_exactly_and_never_part(database, jobs, base):
    job_id, chance = create(jobs, workers=2), random.Random(0)
    pair = [Slot.claim(database, LONG) for _ in range(2)]
    step = Decimal("0.01") if isinstance(base, Decimal) else 1
    told = [
        (base + step * chance.randrange(20), base + step * chance.randrange(20, 40))
        for _ in range(30)
    ]
    for lower, upper in told:
        tell(chance.choice(pair), lower, upper, seconds=chance.random())
    job, moves = jobs.moves(job_id)
    best = max(lower for lower, _ in told), min(upper for _, upper in told)
    for bounds in (job.result, moves[len(moves)]):
        assert (bounds.lower_bound, bounds.upper_bound) == best
    for a, b in pairwise(moves.values()):
        assert a.lower_bound <= b.lower_bound and a.upper_bound >= b.upper_bound
        assert a.seconds <= b.seconds


def test_workers_hear_each_other_and_the_job_outlives_either(database, jobs):
    job_id = create(jobs, workers=2)
    one, other = Slot.claim(database, LONG), Slot.claim(database, LONG)
    tell(one, 1, 9, b"one's")
    assert tell(other, 2, 12, b"other's") == [b"model 9", b"floor 1", b"one's"]
    assert one.report(None, None) == [b"floor 2", b"other's"]
    assert one.release("killed")
    assert (jobs.get(job_id).state, jobs.get(job_id).active_workers) == ("running", 1)
    tell(other, 9, 9, outcome="done")
    assert jobs.get(job_id).result.status == "optimal"
    assert Slot.claim(database, LONG) is None


def test_a_full_checkpoint_keeps_a_prefix_of_the_facts(database, jobs, monkeypatch):
    monkeypatch.setattr(slots, "MOST_FACT_BYTES", 10)
    create(jobs)
    slot = Slot.claim(database, LONG)
    for facts in (b"early", b"far too long", b"late"):
        tell(slot, facts=facts)
    assert not slot.takes_facts and slot.release("killed")
    assert Slot.claim(database, LONG).report(None, None) == [b"floor 0", b"early"]


def test_facts_are_refused_if_redis_lost_the_model_that_they_assume(database, jobs):
    job_id = create(jobs)
    slot = Slot.claim(database, LONG)
    tell(slot, upper=12)
    saved = {key: database.redis.dump(key) for key in database.redis.keys("corehit:*")}
    tell(slot, upper=9)
    for key, value in saved.items():
        database.redis.restore(key, 0, value, replace=True)
    assert tell(slot, facts=b"below 9") is None
    assert jobs.get(job_id).state == "queued"
    assert b"below 9" not in Slot.claim(database, LONG).report(None, None)


def test_a_file_is_stored_once_and_nothing_outlives_its_last_job(database, jobs):
    ids = [create(jobs, key="key"), create(jobs, workers=3)]
    tell(Slot.claim(database, LONG), 1, 2, b"facts")
    jobs.delete(ids[0])
    assert len(database.redis.keys("corehit:instance:" + "?" * 64)) == 1
    jobs.delete(ids[1])
    left = {key.decode().removeprefix("corehit:") for key in database.redis.keys("corehit:*")}
    assert left == {"format", "counts", "changes", "teams", "team:owner"}
    assert usage_of(database, "owner")["stored_bytes"] == 0


@pytest.mark.parametrize(("retention", "is_kept"), [(None, True), (604_800, False)])
def test_a_job_expires_only_if_someone_chose_a_retention(database, jobs, retention, is_kept):
    job_id = jobs.cancel(create(jobs, retention=retention)).id
    assert (jobs.get(job_id).time("expires") is None) == is_kept
    database.redis.zadd("corehit:expiry", {job_id: 0}, xx=True)  # Its time has come.
    sweep(database, LONG)
    assert database.redis.exists(f"corehit:job:{job_id}") == is_kept
    assert database.redis.zcard("corehit:expiry") == 0


def test_an_idempotency_key_outlasts_the_arrival_of_an_option(jobs):
    assert create(jobs, key="key") == create(jobs, key="key", stall_limit=None, disable=())
    with pytest.raises(KeyReusedError):
        create(jobs, key="key", stall_limit=5)


def test_a_worker_refuses_an_option_that_it_does_not_know(database, jobs):
    job_id = create(jobs, from_a_later_release=1)
    Attempt(Slot.claim(database, LONG), SETTINGS, lambda: False).run()
    job = jobs.get(job_id)
    assert job.state == "failed" and "from_a_later_release" in job.error and "Upgrade" in job.error


@pytest.mark.parametrize("place", [(attempt, "run_solve"), (outbox.Outbox, "note")])
def test_a_worker_that_is_short_of_memory_leaves_the_job_to_others(
    database, jobs, monkeypatch, place
):
    job_id, healthy = create(jobs, workers=2), Slot.claim(database, LONG)
    monkeypatch.setattr(*place, Mock(side_effect=MemoryError))
    while small := Slot.claim(database, LONG):
        Attempt(small, SETTINGS, lambda: False).run()
    assert jobs.get(job_id).state == "running"
    tell(healthy, 0, 0, outcome="done")
    assert jobs.get(job_id).result.status == "optimal"


def test_a_process_is_not_kept_after_an_error_of_its_own(database, jobs, monkeypatch):
    for error, is_kept in [(FormatError("bad"), True), (MemoryError, False), (SolverError, False)]:
        job_id = create(jobs, b"min: 1 x1 ;\n1 x1 >= 0 ;\n")
        monkeypatch.setattr(outbox.Outbox, "note", Mock(side_effect=error))
        (tried := Attempt(Slot.claim(database, LONG), SETTINGS, lambda: False)).run()
        assert tried.is_worth_keeping == is_kept
        jobs.delete(job_id)


def test_a_solve_gets_the_memory_that_reading_has_left(database, jobs, monkeypatch):
    def solve(source, options, **_):
        limits.append(options.memory_limit)
        return Result(warnings=[f"The memory limit of {limits[0]:.0f} MB was reached."])

    job_id, limits = create(jobs, memory_limit=500), []
    monkeypatch.setattr(attempt, "resident_memory", Mock(side_effect=[100 << 20, 400 << 20]))
    monkeypatch.setattr(attempt, "run_solve", solve)
    Attempt(Slot.claim(database, LONG), SETTINGS, lambda: False).run()
    assert limits == [200]
    assert jobs.get(job_id).result.warnings == ["The memory limit of 500 MB was reached."]


def test_a_solve_whose_reports_fail_stops_and_gives_up_its_slot(database, jobs, monkeypatch):
    job_id = create(jobs, b"1 1 0\n")
    monkeypatch.setattr(outbox.Outbox, "pack", Mock(side_effect=[None, MemoryError, None]))
    solve = Mock(side_effect=lambda _, __, watcher, **___: until(watcher.should_stop) and Result())
    monkeypatch.setattr(attempt, "run_solve", solve)
    Attempt(Slot.claim(database, LONG), SETTINGS, lambda: False).run()
    assert jobs.get(job_id).state == "queued"


@pytest.mark.parametrize(("lower", "upper"), [(9, 9), (100, None), (8, 9)])
def test_a_floating_point_proof_gives_way_to_an_exact_worker(database, jobs, lower, upper):
    job_id = create(jobs, exact=False)
    tell(Slot.claim(database, LONG), lower, upper, outcome="done", proof="floating_point")
    if lower != 8:
        with pytest.raises(WrongStateError):
            jobs.resume(job_id, jobs.get(job_id).request.options)
    jobs.resume(job_id, jobs.get(job_id).request.options | {"exact": True})
    slot = Slot.claim(database, LONG)
    for bounds, status in [((4, 9), "feasible"), ((7, 7), "optimal")]:
        tell(slot, *bounds)
        job, moves = jobs.moves(job_id)
        assert (job.result.status, job.result.proof) == (status, "exact")
        for shown in (job.result, moves[max(moves)]):
            assert (shown.lower_bound, shown.upper_bound) == bounds


def test_an_exact_worker_ignores_a_wrong_floating_point_bound_in_its_checkpoint(
    database, jobs, monkeypatch
):
    job_id = create(jobs, b"h 1 2 0\n3 -1 0\n5 -2 0\n", exact=True)
    slot = Slot.claim(database, LONG)
    tell(slot, 4, proof="floating_point", outcome="handed_back")
    monkeypatch.setattr(attempt.checkpoint, "decode", lambda *_: [LowerBound(4, exact=False)])
    Attempt(Slot.claim(database, LONG), SETTINGS, lambda: False).run()
    result = jobs.get(job_id).result
    assert (result.lower_bound, result.upper_bound, result.proof) == (3, 3, "exact")


def test_a_floating_point_bound_stands_in_a_job_that_accepts_one(database, jobs):
    job_id = create(jobs, workers=2, exact=False)
    tell(Slot.claim(database, LONG), 9, 9, proof="floating_point")
    tell(Slot.claim(database, LONG), 4, 9)
    assert jobs.get(job_id).result.status == "optimal"


def test_a_lost_entry_is_issued_again(database, jobs):
    create(jobs)
    database.redis.delete("rq:queue:corehit")
    sweep(database, LONG)
    assert database.redis.llen("rq:queue:corehit") == 1


def restore(database, name, *more):
    """The file is what a release wrote. It must never change."""
    lines = Path(__file__).with_name(name).read_text().splitlines()
    for command in [*map(json.loads, lines), *more]:
        database.redis.execute_command(*(word.encode("latin-1") for word in command))
    open_store(database)


def test_jobs_stored_in_format_1_open_resume_and_run(database, jobs):
    restore(database, "format_1.jsonl")
    queued, cancelled, done = jobs.page(Filters(name="name", tag=["tag"]), 10)[0]
    assert (done.result.status, done.result.upper_bound) == ("optimal", Decimal("1.5"))
    usage = usage_of(database, "owner")
    open_store(database)
    assert usage == usage_of(database, "owner") and (usage["jobs"], usage["queued"]) == (3, 1)
    assert jobs.solution(done.id)[1].assignment.tolist() == [-2, 7]
    assert [*jobs.moves(cancelled.id)[1].values()][-1].upper_bound == 25
    jobs.resume(cancelled.id, cancelled.request.options)
    for job, optimum in ((queued, 4), (cancelled, 11)):
        Attempt(Slot.claim(database, LONG), SETTINGS, lambda: False).run()
        result = jobs.get(job.id).result
        assert result.lower_bound == result.upper_bound == optimum


def test_derived_jobs_explanations_and_trees_stored_in_format_1_go_on(database, jobs):
    restore(database, "format_1_derived.jsonl")
    ids = {job.request.name: job.id for job in jobs.page(Filters(), 10)[0]}
    explanation = json.loads(Question(jobs, ids["infeasible"], "explain").look()[1])
    assert [culprit["line"] for culprit in explanation["conflict"]] == [1, 3]
    while slot := Slot.claim(database, LONG):
        Attempt(slot, SETTINGS, lambda: False).run()
    for name, optimum in {"parent": 3, "derived": 4, "tree": 406}.items():
        result = jobs.get(ids[name]).result
        assert result.lower_bound == result.upper_bound == optimum


@pytest.mark.parametrize(("retention", "is_kept"), [(604_800, True), (3600, False)])
def test_the_default_retention_of_format_1_is_dropped(database, jobs, retention, is_kept):
    job_id = "2cd81cd0b7d3ecc51e330d85"
    restore(
        database, "format_1.jsonl", ["HSET", f"corehit:job:{job_id}", "retention", str(retention)]
    )
    assert (jobs.get(job_id).time("expires") is None) == is_kept
    assert (database.redis.zscore("corehit:expiry", job_id) is None) == is_kept


def test_data_of_a_later_release_is_refused(database):
    database.redis.set("corehit:format", 99)
    with pytest.raises(StoreError, match="Upgrade"):
        open_store(database)


@pytest.mark.parametrize("engine", ["ihs", "oll", "hybrid"])
@pytest.mark.parametrize("seed", range(3))
def test_a_job_handed_on_at_random_moments_agrees_with_brute_force(database, jobs, engine, seed):
    sample, chance = Sample.draw(seed, variables=14, soft=110, hard=10), random.Random(seed)
    job_id, ticks = create(jobs, sample.text, engine=engine, workers=1 + seed % 2), 1
    while not jobs.get(job_id).has_ended:
        ticks *= 1.5
        countdown = iter(range(chance.randrange(int(ticks))))
        leaves = lambda countdown=countdown: next(countdown, None) is None  # noqa: E731
        Attempt(Slot.claim(database, LONG), SETTINGS, leaves).run()
    job, best = jobs.solution(job_id)
    assert job.attempts > 1 and job.result.status == "optimal"
    assert job.result.lower_bound == sample.cost(best.assignment.tolist()) == sample.optimum
