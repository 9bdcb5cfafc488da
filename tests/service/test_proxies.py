"""What stands between a program and the service: proxies, and clients that a tool has made."""

import importlib
import io
import os
import re
import socket
import socketserver
import struct
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

import corehit
from benchmarks.service.formulas import Sample, endless
from tests.proxies import prefix_proxy, relay, serving

SMALL = Sample.draw(3, variables=8, soft=60)


def test_behind_a_proxy_every_address_has_the_prefix(cluster):
    cluster.settings |= {"root_path": "/tools/maxsat/", "cors_origins": "https://app.test"}
    cluster.start(workers=0)
    for strips in (True, False):
        with prefix_proxy("/tools/maxsat", cluster.port, strips) as origin:
            http, url = (
                httpx.Client(base_url=origin, follow_redirects=True),
                f"{origin}/tools/maxsat",
            )
            place = http.post(f"{url}/v1/jobs", content=SMALL.text).headers["location"]
            job_id = http.get(place).json()["id"]
            assert corehit.Client(url).job(job_id).input() == SMALL.text
            assert "<title>corehit" in http.get(url).text and http.head(f"{url}/healthz").is_success
            links = re.findall(
                r"""["'](/[^"']+\.(?:js|css|json))["']""", http.get(f"{url}/docs").text
            )
            assert len(links) == 3 and all(http.get(link).is_success for link in links)
            assert http.get(f"{url}/openapi.json").json()["servers"] == [{"url": "/tools/maxsat"}]

    for origin, status in [("https://app.test", 202), ("https://other.test", 403)]:
        asked = {"Access-Control-Request-Method": "POST", "Origin": origin}
        asked["Access-Control-Request-Headers"] = "authorization,idempotency-key,content-type"
        assert cluster.http.options("/v1/jobs", headers=asked).is_success == (status == 202)
        headers = {"Origin": origin, "Sec-Fetch-Site": "cross-site"}
        reply = cluster.http.post("/v1/jobs", content=SMALL.text, headers=headers)
        assert reply.status_code == status
        assert ("access-control-allow-origin" in reply.headers) == (status == 202)


def test_by_default_no_other_sites_page_may_read_a_reply(service):
    reply = service.http.get("/v1/jobs", headers={"Origin": "https://app.test"})
    assert "access-control-allow-origin" not in reply.headers


def test_the_client_goes_through_a_socks_proxy(service, monkeypatch):
    ports = []

    class Socks(socketserver.BaseRequestHandler):
        def handle(self):
            self.request.recv(3)
            self.request.sendall(b"\5\0")
            ports.extend(struct.unpack("!8xH", self.request.recv(10)))
            self.request.sendall(b"\5\0\0\1" + bytes(6))
            with socket.create_connection(("127.0.0.1", service.port)) as upstream:
                relay(self.request, upstream)

    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with serving(Socks) as port:
        monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{port}")
        with corehit.Client(service.url) as client:
            assert client.submit(SMALL.file).wait().upper_bound == SMALL.optimum
    assert ports == [service.port]
    monkeypatch.setenv("ALL_PROXY", f"socks4://127.0.0.1:{port}")
    with pytest.raises(corehit.OptionError, match="ALL_PROXY"):
        corehit.Client(service.url)


def test_a_generated_client_has_every_route_and_works(service, tmp_path, monkeypatch):
    document = service.http.get("/openapi.json")
    (tmp_path / "openapi.json").write_bytes(document.content)
    (tmp_path / "config.yaml").write_text("post_hooks: []")
    flags = ["--path", "openapi.json", "--config", "config.yaml", "--meta", "none"]
    program = Path(sys.executable).with_name("openapi-python-client")
    made = subprocess.run(
        [program, "generate", *flags, "--output-path", "generated"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    routes = [route for methods in document.json()["paths"].values() for route in methods.values()]
    modules = {path.stem for path in tmp_path.glob("generated/api/*/*.py")}
    assert modules >= {route["operationId"] for route in routes}, made.stdout + made.stderr

    monkeypatch.syspath_prepend(tmp_path)
    api = importlib.import_module("generated").Client(service.url)
    models = importlib.import_module("generated.models")

    def call(name, *arguments, **named):
        return importlib.import_module(f"generated.api.jobs.{name}").sync(
            *arguments, client=api, **named
        )

    body = document.json()["paths"]["/v1/jobs"]["post"]["requestBody"]
    example = body["content"]["application/json"]["examples"]["model"]["value"]
    model = models.Submission.from_dict(example)
    job = call("submit", body=model, engine=models.SubmitEngine.OLL, wait=60)
    assert job.upper_bound == -8 and job.stop_reason == "optimal"
    changes = models.Derivation.from_dict({"weights": {"sleep": 3}})
    assert call("derive", job.id, body=changes, wait=60).upper_bound == -27.5
    assert call("change", job.id, body=models.JobChanges(tags=["a"])).tags == ["a"]

    long = service.client.submit(io.BytesIO(endless().text)).cancel()
    resumed = call("resume", long.id, body=models.Resumption(time_limit=0.1), wait=60)
    assert resumed.stop_reason == "time_limit"
    assert call("get_job", "nothing").status == 404
    assert "== 503" in (tmp_path / "generated/api/jobs/submit.py").read_text()
