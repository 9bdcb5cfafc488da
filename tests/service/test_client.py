import asyncio
import csv
import io
import json
from contextlib import closing
from decimal import Decimal
from functools import partial

import pytest
from pysat.formula import WCNF

import corehit
from benchmarks.service.cluster import free_port, until
from benchmarks.service.formulas import Sample, endless
from corehit_app.cli import main

SMALL = Sample.draw(2, variables=8, soft=60, hard=4)


class Awaiting:
    """An `AsyncClient` or its job, with each call run to its end."""

    def __init__(self, inner):
        self._inner = inner

    def __getattr__(self, name):
        member = getattr(self._inner, name)
        return partial(self._call, member) if callable(member) else member

    def _call(self, method, *given, **named):
        async def call():
            if hasattr(called := method(*given, **named), "__aiter__"):
                return [Awaiting(job) async for job in called]
            value = await called if asyncio.iscoroutine(called) else called
            return Awaiting(value) if isinstance(value, corehit.AsyncJob) else value

        return asyncio.run(call())


@pytest.fixture(params=[corehit.Client, lambda url: Awaiting(corehit.AsyncClient(url))])
def client(request, service):
    with closing(request.param(service.url)) as client:
        yield client


@pytest.fixture
def path(tmp_path):
    (tmp_path / "wöchentlich & co.wcnf").write_bytes(SMALL.text)
    return tmp_path / "wöchentlich & co.wcnf"


@pytest.mark.parametrize(
    "source", [str, corehit.read, lambda path: WCNF(str(path)), lambda _: SMALL.file]
)
def test_every_source_gives_the_result_of_a_local_solve(client, path, source):
    result = client.submit(source(path), time_limit=60, disable=["seeding"]).wait()
    assert result.status == "optimal"
    assert result.lower_bound == SMALL.cost(result.assignment) == SMALL.optimum


def test_costs_stay_exact(client):
    result = client.submit(io.BytesIO(b"h -1 0\n900719925474099.31 1 0\n")).wait()
    assert result.upper_bound == Decimal("900719925474099.31")


def test_progress_ends_at_the_optimum(client, path):
    seen = []
    client.submit(path).wait(on_progress=seen.append)
    assert seen[-1].lower_bound == seen[-1].upper_bound == SMALL.optimum


def test_a_job_is_found_again_by_id_and_name(client, path):
    job = client.submit(path, tags=["found"])
    assert [found.id for found in client.jobs(name=path.name, tag="found")] == [job.id]
    client.job(job.id).delete()
    with pytest.raises(corehit.ServiceError) as refusal:
        job.refresh()
    assert refusal.value.status == 404


@pytest.mark.parametrize("on_progress", [None, print])
def test_a_timeout_leaves_the_job_running(client, on_progress):
    job = client.submit(endless().file)
    with pytest.raises(TimeoutError):
        job.wait(0.1, on_progress)
    until(lambda: job.result().assignment)
    assert job.cancel().wait().status == "feasible"
    assert job.resume(0.2).wait().status == "feasible" and job.state == "done"


def test_errors_name_their_cause(client):
    with pytest.raises(corehit.OptionError, match="time_limit"):
        client.submit(SMALL.file, timelimit=1)
    with pytest.raises(corehit.ServiceError, match="line 2") as refusal:
        client.submit(io.BytesIO(b"h 1 0\nh x 0\n"))
    assert (refusal.value.status, refusal.value.line) == (422, 2)
    with pytest.raises(corehit.ServiceError, match="corehit serve"):
        corehit.Client(f"127.0.0.1:{free_port()}").submit(SMALL.file)


def test_the_asyncio_client_has_every_call_and_a_cancel_leaves_the_job(service):
    for ours, blocking in ((corehit.AsyncClient, corehit.Client), (corehit.AsyncJob, corehit.Job)):
        assert {name for name in vars(blocking) if name[0] != "_"} <= set(vars(ours))

    async def main():
        async with corehit.AsyncClient(service.url) as client:
            job = await client.submit(endless().file)
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(job.wait(), 0.2)
            assert not (await job.refresh()).has_ended
            await job.cancel()

    asyncio.run(main())


def test_submit_prints_an_answer_that_verify_accepts(service, path, tmp_path, capsys):
    assert main(["submit", str(path), "--url", service.url]) == 0
    answer = capsys.readouterr().out
    assert f"s OPTIMUM FOUND\no {SMALL.optimum}\n" in answer
    (tmp_path / "answer").write_text(answer)
    assert main(["verify", str(path), str(tmp_path / "answer")]) == 0


def test_a_batch_goes_on_past_bad_files(service, path, tmp_path, capsys):
    (tmp_path / "bad").write_text("h x 0\n")
    files = [str(tmp_path / "bad"), str(path), str(tmp_path / "missing")]
    flags = ["--url", service.url, "--json", "--csv", str(tmp_path / "out"), "--name", "=1+1"]
    assert main(["submit", *files, *flags]) == 1
    lines = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [line["state"] for line in lines] == ["failed", "done", "failed"]
    assert SMALL.cost(lines[1]["assignment"]) == SMALL.optimum
    bad, good, _ = rows = list(csv.DictReader((tmp_path / "out").read_text().splitlines()))
    assert [next(iter(row.values())) for row in rows] == files
    assert (good["upper_bound"], good["name"]) == (str(SMALL.optimum), "'=1+1")
    assert bad["error"].startswith("line 1")
