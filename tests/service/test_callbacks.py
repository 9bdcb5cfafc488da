import base64
import contextlib
import hmac
import io
import json
import queue
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from benchmarks.service.cluster import until
from corehit.base.errors import OptionError
from corehit_app.api.callbacks import check_url
from corehit_workers.settings import Settings

TINY = b"1 1 0\n"


@contextlib.contextmanager
def receiver(replies):
    """Yields its port and the calls that it gets. A reply is a status and a place; then 204."""
    calls = queue.Queue()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            status, place = replies.pop(0) if replies else (204, "/")
            self.send_response_only(status)
            self.send_header("Location", place)
            self.send_header("Set-Cookie", "session=1")
            self.end_headers()
            calls.put((self.path, self.headers, body))

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield server.server_port, calls
        server.shutdown()


def is_signed(headers, body, secret):
    text = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    digest = hmac.digest(base64.b64decode(secret.removeprefix("whsec_")), text, "sha256")
    return headers["webhook-signature"] == f"v1,{base64.b64encode(digest).decode()}"


def test_a_callback_is_signed_follows_no_redirect_and_outlasts_a_restart_and_its_job(cluster):
    with receiver([(307, "/elsewhere"), (302, "http:malformed")]) as (port, calls):
        cluster.settings["callback_hosts"] = f"127.0.0.1:{port}"
        cluster.start(workers=0)
        secret = cluster.http.get("/v1/caller").json()["callback_secret"]
        url = f"http://127.0.0.1:{port}/hook?a=1"
        job = cluster.client.submit(io.BytesIO(TINY), callback_url=url).cancel()
        first, second = calls.get(timeout=60), calls.get(timeout=60)
        until(lambda: all(f"it answered {status}" in cluster.log for status in (307, 302)))
        job.delete()
        cluster.restart_api()
        third = calls.get(timeout=60)
        for path, headers, body in (first, second, third):
            assert path == "/hook?a=1" and is_signed(headers, body, secret)
            assert (json.loads(body)["id"], json.loads(body)["state"]) == (job.id, "cancelled")
        assert first[1]["webhook-id"] == third[1]["webhook-id"]

        with cluster.client_of("other") as other:
            job = other.submit(io.BytesIO(TINY), callback_url=url).cancel()
            _, headers, body = calls.get(timeout=60)
            assert not is_signed(headers, body, secret) and "cookie" not in headers
            until(lambda: job.refresh().to_json()["callback_state"] == "delivered")
        assert calls.empty() and not cluster.redis.keys("corehit:callback*")


def test_callbacks_are_off_until_hosts_are_listed(service):
    reply = service.http.post("/v1/jobs", content=TINY, params={"callback_url": service.url})
    assert reply.status_code == 422 and "COREHIT_CALLBACK_HOSTS" in reply.text


@pytest.mark.parametrize(
    ("url", "is_allowed"),
    [
        ("https://HOOKS.test:444/x", True),
        ("http://one.test:81/", True),
        ("http://[::1]/", True),
        ("http://one.test/", False),
        ("http://hooks.test.other.test/", False),
        ("http://hooks.test@other.test/", False),
        ("http://other.test#@hooks.test/", False),
        ("http://hooks.test:99999/", False),
        ("http://hooks.test:-1/", False),
        ("http://hooks.test:0/", False),
        ("http://[/", False),
    ],
)
def test_only_a_listed_host_passes(url, is_allowed):
    """Nothing is sent here."""
    settings = Settings(callback_hosts="hooks.test, one.test:81, [::1]")
    with contextlib.nullcontext() if is_allowed else pytest.raises(OptionError):
        check_url(url, settings)
