"""A job gives one whole certificate of its own bounds, or says why it has none."""

import io
import json
import tempfile
from pathlib import Path

import pytest

import corehit
from benchmarks.service.cluster import until
from benchmarks.service.formulas import Sample, endless
from corehit import checker
from corehit_app.cli import main
from corehit_workers.store.database import Database
from corehit_workers.store.instances import CHUNK
from corehit_workers.store.teams import set_limits

SMALL = Sample.draw(1, variables=12, soft=60, hard=4)
LISTS = {"hard": [[1, 2]], "soft": [{"weight": w, "literals": [-1, -1]} for w in (0, 3)]}
OPB = b"* A triangle.\nmin: 1 x1 1 x2 1 x3 -5;\n1 x1 1 x2 >= 1;\n1 x2 1 x3 >= 1;\n1 x1 1 x3 >= 1;\n"
DENSE = Sample.draw(0, variables=60, soft=3000)
"""`oll` soon finds cores, and never the last."""


def ended(service, text=SMALL.text, **options):
    job = service.client.submit(io.BytesIO(text), **{"certificate": True, **options})
    job.wait()
    return job


def proved(job, path):
    job.save_certificate(path)
    beside = Path(f"{path}.wcnf")
    clauses = checker.lines_of(beside) if beside.exists() else job.input().decode().splitlines()
    return checker.check_proof(checker.parse_formula(clauses), checker.lines_of(path))


def why_none(service, job):
    reply = service.http.get(f"/v1/jobs/{job.id}/certificate")
    assert reply.status_code == 404
    assert job.refresh().to_json()["certificate_bytes"] is None
    return reply.json()["detail"]


def stored_bytes(service):
    (usage,) = service.client.usage().values()
    return usage["stored_bytes"]


@pytest.mark.parametrize(
    ("text", "options", "is_encoded"),
    [
        (SMALL.text, {}, False),
        (SMALL.text, {"workers": 2}, False),
        (b"h 1 0\nh -1 0\n", {}, False),
        (SMALL.text, {"reusable": True}, True),
        (b"0.25 1 0\n0.5 -1 0\n", {}, True),
        (json.dumps(LISTS).encode(), {}, True),
        (OPB, {}, True),
    ],
    ids=["plain", "shared", "infeasible", "reusable", "decimals", "lists", "opb"],
)
def test_verify_accepts_what_is_downloaded(service, text, options, is_encoded, tmp_path, capsys):
    job = ended(service, text, **options)
    (file := tmp_path / "file").write_bytes(text)
    (answer := tmp_path / "answer").write_text(job.answer())
    job.save_certificate(proof := tmp_path / "proof")
    fields = job.to_json()
    assert fields["status"] in ("optimal", "infeasible")
    assert (fields["certificate"], fields["certificate_bytes"]) == (
        "available",
        proof.stat().st_size,
    )
    assert Path(f"{proof}.wcnf").exists() == bool(fields["clause_form_bytes"]) == is_encoded
    assert main(["verify", str(file), str(answer), "--certificate", str(proof)]) == 0
    # The reusable job's file has its hard clauses first, so the proof is of that too.
    assert ("clause form" in capsys.readouterr().out) == (is_encoded and not options)


def test_a_derived_job_proves_its_own_optimum(service, tmp_path):
    parent = ended(service, b"h 1 2 0\n3 -1 0\n5 -2 0\n")
    job = parent.derive({"hard": [[-1]]}, reusable=False)
    assert job.wait().upper_bound == 5
    assert proved(job, tmp_path / "proof") == (5, 5)


def test_submit_saves_proofs_and_never_over_its_input(service, tmp_path, capsys):
    (file := tmp_path / "a.wcnf").write_bytes(SMALL.text)
    submit = ["submit", "--url", service.url, str(file), "--certificate"]
    assert main([*submit, str(tmp_path / "a.pbp")]) == 0
    (answer := tmp_path / "answer").write_text(capsys.readouterr().out)
    assert main(["verify", str(file), str(answer), "--certificate", str(tmp_path / "a.pbp")]) == 0
    assert main([*submit, str(tmp_path / "proofs"), str(file)]) == 0
    (proof,) = (tmp_path / "proofs").iterdir()
    assert f"job {proof.stem}" in capsys.readouterr().out
    for words in (["a"], ["a.wcnf"], ["proofs"], ["no/a.pbp"], ["a.wcnf", "a.wcnf"]):
        with pytest.raises(SystemExit):
            main([*submit, *(str(tmp_path / each) for each in words)])
    assert file.read_bytes() == SMALL.text


def test_a_download_has_all_its_chunks(service, tmp_path):
    hard = "".join(f"h {' '.join(map(str, range(n, n + 1000)))} 0\n" for n in range(9000, 9250))
    job = ended(service, f"{hard}1 1 0\n2 -1 0\n".encode(), reusable=True, engine="oll")
    job.save_certificate(tmp_path / "proof")
    clauses = (tmp_path / "proof.wcnf").read_text()
    assert len(clauses) == job.to_json()["clause_form_bytes"] > CHUNK
    assert hard in clauses


def test_a_resumed_job_keeps_one_certificate_which_goes_with_it(empty_service, tmp_path):
    service, before, bounds = empty_service, stored_bytes(empty_service), []
    job = ended(service, DENSE.text, engine="oll", work_limit=1)
    for work_limit in (1_000_000, 1, 1):
        bounds.append(job.bounds.lower_bound)
        assert proved(job, tmp_path / "proof").lower_bound == bounds[-1]
        (key,) = service.redis.keys("corehit:job:*:certificate:*")
        assert service.redis.ttl(key) == -1
        assert stored_bytes(service) - before > sum(map(len, service.redis.hvals(key))) + 4000
        job.resume(work_limit=work_limit).wait()
    assert bounds[0] < bounds[1] == bounds[2]
    job.delete()
    assert not service.redis.keys("corehit:job:*:certificate:*")
    assert stored_bytes(service) == before


def test_a_bound_that_no_proof_reaches_has_no_certificate(empty_service):
    service = empty_service
    job = service.client.submit(DENSE.file, certificate=True, engine="oll")
    until(lambda: job.refresh().bounds.lower_bound)
    result = job.cancel().resume(work_limit=1).wait()
    assert job.to_json()["certificate"] == "missing"
    assert "an earlier attempt" in why_none(service, job)
    assert why_none(service, job) in result.warnings
    assert not service.redis.keys("corehit:job:*:certificate:*")


def test_a_job_that_runs_or_was_cancelled_has_none_and_leaves_no_file(service):
    job = service.client.submit(endless().file, certificate=True)
    until(lambda: job.refresh().bounds.upper_bound)
    token = service.redis.hget(f"corehit:job:{job.id}", "token:0").decode()
    folder = Path(tempfile.gettempdir(), f"corehit-certificate-{token}")
    assert folder.exists()
    assert (job.to_json()["certificate"], "running" in why_none(service, job)) == ("pending", True)
    assert "cancelled" in why_none(service, job.cancel())
    until(lambda: not folder.exists())


def test_it_must_be_asked_for_and_is_never_a_path(service):
    job = ended(service, certificate=False)
    assert job.to_json()["certificate"] is None
    assert "without certificate=true" in why_none(service, job)
    with pytest.raises(corehit.ServiceError, match="certificate must be true or false"):
        ended(service, certificate="proof.pbp")
    ended(service, certificate=False, idempotency_key="with or without a certificate")
    with pytest.raises(corehit.ServiceError, match="other options"):
        ended(service, idempotency_key="with or without a certificate")


def test_a_limit_costs_the_certificate_and_not_the_answer(empty_service):
    service = empty_service
    service.restart_api(max_certificate_mb=0.0001)
    job = ended(service)
    assert job.result().status == "optimal"
    assert "COREHIT_MAX_CERTIFICATE_MB" in why_none(service, job)


@pytest.mark.parametrize("cause", ["your team's limit", "Redis is too full"])
def test_so_does_a_full_store(empty_service, cause):
    service, database = empty_service, Database(empty_service.redis_url)
    ahead = service.client.submit(endless().file)
    job = service.client.submit(SMALL.file, certificate=True)
    if "team" in cause:
        set_limits(database, "*", {"stored_mb": 0})
    else:
        service.redis.config_set("maxmemory", int(1.15 * database.memory()[0]))
    try:
        ahead.cancel()
        assert job.wait().status == "optimal"
    finally:
        set_limits(database, "*", {"stored_mb": None})
        service.redis.config_set("maxmemory", 0)
    assert cause in why_none(service, job)
    assert not service.redis.keys("corehit:job:*:certificate:*")
