import csv
import gzip
import json
import os
import signal
import subprocess
from unittest.mock import Mock

import pytest

from benchmarks.service.cluster import COREHIT, free_port, until
from benchmarks.service.formulas import Sample, endless
from corehit_app.api.table import csv_text
from corehit_app.cli import main
from corehit_app.cli.display import ProgressBar
from corehit_app.cli.table import COLUMNS

SAMPLES = [Sample.draw(seed, variables=8, soft=40, hard=2) for seed in range(4)]
OPTIMA = [str(sample.optimum) for sample in SAMPLES]


@pytest.fixture
def service(empty_service):
    return empty_service


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in/deeper").mkdir(parents=True)
    for name, sample in zip(["b.wcnf", "c.WCNF", "deeper/b.wcnf"], SAMPLES, strict=False):
        (tmp_path / "in" / name).write_bytes(sample.text)
    (tmp_path / "in/e.wcnf.gz").write_bytes(gzip.compress(SAMPLES[3].text))
    return tmp_path / "in"


def arguments(url, folder, *flags):
    return ["submit", str(folder), "--url", url, "--csv", str(folder / "out.csv"), *flags]


def table(folder):
    with (folder / "out.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def column(folder, name):
    return [row[name] for row in table(folder)]


@pytest.fixture
def stuck_client(service, folder):
    """Its first job holds the one worker, and the others are queued."""
    (folder / "a.wcnf").write_bytes(endless().text)
    client = subprocess.Popen([*COREHIT, *arguments(service.url, folder)], stderr=subprocess.PIPE)
    try:
        assert any(b"1 running  4 queued" in line for line in client.stderr)
        yield client
    finally:
        client.kill()
        client.communicate()


def finish_the_endless_job(service):
    (job,) = service.client.jobs(name="a.wcnf")
    job.cancel().resume(0.1)
    return job


def test_a_folder_gives_a_row_for_each_formula_in_it(service, folder, capsys):
    (folder / "notes.txt").write_text("not a formula")
    (folder / "._b.wcnf").write_text("nor this")
    (folder / "deeper/up").symlink_to(folder)
    assert main(arguments(service.url, folder)) == 0
    names = ["b.wcnf", "c.WCNF", "deeper/b.wcnf", "e.wcnf.gz"]
    assert column(folder, "file") == [str(folder / name) for name in names]
    assert column(folder, "upper_bound") == column(folder, "lower_bound") == OPTIMA
    progress = capsys.readouterr().err
    assert "left out 1" in progress and "####] 4/4" in progress


def test_bad_files_do_not_stop_the_rest(service, folder):
    (folder / "a1.wcnf").write_text("h x 0\n")
    (folder / "a2.wcnf").symlink_to("nowhere")
    (folder / "a3.wcnf").write_bytes(b"1 1 0\n" * 2_000_000)
    (folder / os.fsdecode(b"a4\xff\x1b.wcnf")).write_text("")
    assert main(arguments(service.url, folder)) == 1
    assert column(folder, "state") == ["failed"] * 4 + ["done"] * 4
    causes = ["line 1", "No such file", "COREHIT_MAX_UPLOAD_MB", "no clauses"]
    assert all(map(str.__contains__, column(folder, "error"), causes))


def test_only_a_changed_file_or_option_makes_a_new_job(service, folder):
    def ids(*flags):
        assert main(arguments(service.url, folder, *flags)) == 0
        return set(column(folder, "id"))

    first = ids("--time-limit", "60")
    assert ids("--time-limit", "60.0") == first
    (folder / "b.wcnf").write_text("h -1 0\n7 1 0\n")
    assert len(ids("--time-limit", "60") - first) == 1
    assert column(folder, "upper_bound")[0] == "7"
    assert not ids("--time-limit", "61") & first


def test_a_lone_file_is_solved_anew(service, folder, capsys):
    for _ in range(2):
        assert main(["submit", str(folder / "b.wcnf"), "--url", service.url, "--json"]) == 0
    assert len({json.loads(line)["id"] for line in capsys.readouterr().out.splitlines()}) == 2


def test_a_model_in_a_folder_comes_back_by_name_with_its_negative_cost(service, tmp_path, capsys):
    (tmp_path / "a.pb").write_text("min: -5 x1 ;\n+1 x1 +1 x2 = 1 ;\n")
    assert main(arguments(service.url, tmp_path, "--json", "--reusable")) == 0
    assert json.loads(capsys.readouterr().out)["values"] == {"x1": True, "x2": False}
    assert column(tmp_path, "upper_bound") == ["-5"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_run_after_an_interruption_solves_nothing_twice(service, folder, stuck_client, number):
    stuck_client.send_signal(number)
    if stuck_client.wait() == 130:
        assert column(folder, "state") == ["running"] + ["cancelled"] * 4
    else:
        assert number == signal.SIGKILL
    endless_job = finish_the_endless_job(service)
    assert main(arguments(service.url, folder)) == 0
    assert column(folder, "id")[0] == endless_job.id
    assert column(folder, "upper_bound")[1:] == OPTIMA
    assert column(folder, "attempts")[1:] == ["1"] * 4
    assert len(list(service.client.jobs())) == 5


def test_a_batch_outlasts_a_restart_with_other_settings(service, folder, stuck_client):
    service.restart_api(time_limit=77, max_queued=1)
    next(service.client.jobs(name="a.wcnf")).delete()
    assert stuck_client.wait(60) == 1
    assert "no such job" in column(folder, "error")[0]
    assert column(folder, "upper_bound")[1:] == OPTIMA

    # The new default makes new jobs, which must wait their turn for the short queue.
    (folder / "a.wcnf").unlink()
    assert main(arguments(service.url, folder)) == 0
    assert {json.loads(text)["time_limit"] for text in column(folder, "options")} == {77}
    assert column(folder, "upper_bound") == OPTIMA


def test_a_job_that_was_cancelled_gets_only_the_time_that_it_had_left(service, tmp_path):
    (tmp_path / "a.wcnf").write_bytes(endless().text)
    command = [*COREHIT, *arguments(service.url, tmp_path, "--time-limit", "1000")]
    for attempt in (1, 2):
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as client:
            try:
                job = until(lambda: next(service.client.jobs(state="running"), None))
                until(lambda job=job: job.refresh().bounds.upper_bound)
                assert job.to_json()["attempts"] == attempt
            finally:
                job.cancel()
        assert client.returncode == 0
    assert 900 < job.to_json()["options"]["time_limit"] < 1000


@pytest.mark.parametrize(
    "text",
    [b"h 1 0\n", gzip.compress(b"h 1 0\n"), b"file,id\n", ",".join([*COLUMNS, "notes"]).encode()],
    ids=["formula", "binary", "another's table", "our table with a column added"],
)
def test_only_our_own_table_is_overwritten(service, folder, capsys, text):
    (folder / "out.csv").write_bytes(text)
    with pytest.raises(SystemExit):
        main(arguments(service.url, folder))
    assert (folder / "out.csv").read_bytes() == text and "overwrite" in capsys.readouterr().err
    assert list(service.client.jobs()) == []


def test_a_finished_table_outlives_a_run_that_lacks_its_results(service, folder, monkeypatch):
    assert main(arguments(service.url, folder)) == 0
    finished = table(folder)
    (folder / "bad.txt").write_text("h x 0\n")
    flags = arguments(service.url, folder)[2:]
    for names in (["misspelt"], ["deeper", "misspelt"], ["bad.txt"], ["deeper", "bad.txt"]):
        assert main(["submit", *(str(folder / name) for name in names), *flags]) == 1
    assert main(arguments(f"127.0.0.1:{free_port()}", folder)) == 1
    with monkeypatch.context() as patch:
        patch.setattr(ProgressBar, "refresh", Mock(side_effect=KeyboardInterrupt))
        assert main(arguments(service.url, folder)) == 130
    assert table(folder) == finished
    assert main(["submit", str(folder / "deeper"), *flags]) == 0
    assert column(folder, "upper_bound") == [OPTIMA[2]]


def test_a_folder_without_formulas_is_an_error(tmp_path, capsys):
    assert main(["submit", str(tmp_path)]) == 1
    assert ".wcnf" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("=1+1", "'=1+1"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("-2+3", "'-2+3"),
        ("a;=1+1", "a;'=1+1"),
        ("a-b, c", "a-b, c"),
        ("-9007199254740993.5", "-9007199254740993.5"),
    ],
)
def test_a_spreadsheet_finds_nothing_to_run(text, cell):
    table = csv_text(COLUMNS, [{"file": text}], with_header=True)
    assert next(csv.DictReader(table.splitlines()))["file"] == cell
