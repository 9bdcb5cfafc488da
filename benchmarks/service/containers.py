"""Build the image, run Compose with it, hurt it, and time a solve inside against one outside.

python -m benchmarks.service.containers [docker|podman]

It uses a Compose project of its own, and removes that with its volumes.
"""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import corehit
from benchmarks.service.cluster import COREHIT, compile_kernels, free_port, until
from benchmarks.service.formulas import Sample, endless

ROOT = Path(__file__).parents[2]
IMAGE = PROJECT = "corehit-check"
WORKERS = 3
SMALL = Sample.draw(0, variables=16, soft=150, hard=8)
ROUNDS = 3
SLOWEST = 1.1
"""The most that a solve in a container may take, over its time on the host."""


def run(*command, **more):
    done = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, **more)
    return done.stdout.decode().strip()


@contextlib.contextmanager
def composing(engine, port):
    """Yields the Compose command. With Podman, that is Docker's, on Podman's own socket."""
    environment = os.environ | {"COREHIT_IMAGE": IMAGE, "COREHIT_PORT": str(port)}
    program = ["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]
    compose = partial(run, *program, "--project-name", PROJECT, env=environment)
    with contextlib.ExitStack() as stack:
        if engine == "podman":
            socket = Path(stack.enter_context(tempfile.TemporaryDirectory()), "podman.sock")
            environment["DOCKER_HOST"] = f"unix://{socket}"
            command = ["podman", "system", "service", "--time=0", f"unix://{socket}"]
            stack.callback(stack.enter_context(subprocess.Popen(command)).terminate)
            until(socket.exists)
        stack.callback(compose, "down", "--volumes")
        yield compose


def is_healthy(engine, container):
    if engine == "podman":  # Without systemd, it runs no check by itself.
        return subprocess.run([engine, "healthcheck", "run", container]).returncode == 0
    return run(engine, "inspect", "--format", "{{.State.Health.Status}}", container) == "healthy"


def field(job, name):
    return job.refresh().to_json()[name]


def check_service(engine, compose, port):
    compose("up", "--detach", "--no-build", "--scale", f"worker={WORKERS}")
    for container in compose("ps", "--quiet", "redis", "api", "worker").split():
        until(partial(is_healthy, engine, container), 180)
    print(f"Redis, the API and {WORKERS} workers are healthy")

    key = compose("exec", "-T", "api", "corehit", "keys", "add", "check")
    with corehit.Client(f"http://127.0.0.1:{port}", api_key=key) as client:
        solved = client.submit(SMALL.file)
        result = solved.wait(120)
        assert (result.upper_bound, result.warnings) == (SMALL.optimum, []), result
        shared = client.submit(endless().file, workers=WORKERS)
        until(lambda: field(shared, "active_workers") == WORKERS)
        shared.cancel()
        print("a job is solved with a new key, and another runs on all the workers")

        job = client.submit(endless().file)
        best = until(lambda: job.refresh().bounds.upper_bound)
        logs = partial(run, engine, "logs", stderr=subprocess.STDOUT)
        (busy,) = (
            each for each in compose("ps", "--quiet", "worker").split() if job.id in logs(each)
        )
        run(engine, "rm", "--force", busy)
        until(lambda: field(job, "attempts") == 2)
        assert job.bounds.upper_bound <= best
        print("its worker is removed, and a job goes on from its bounds on another")

        compose("restart", "--no-deps", "redis")
        assert job.refresh().state == "running" and job.bounds.upper_bound <= best
        assert solved.result().assignment == result.assignment
        assert client.submit(SMALL.file).wait(120).upper_bound == SMALL.optimum
        job.cancel()
        print("Redis restarts, and nothing is lost")


def compare_speed(engine):
    """The same counted work on both sides, with a read-only file system in the container."""
    compile_kernels()
    inside = [engine, "run", "--rm", "-i", "--network=none", "--read-only", "--tmpfs=/tmp", IMAGE]
    solve = ["solve", "-", "--threads", "1", "--work-limit", "100000000", "--json"]

    def seconds(program):
        result = json.loads(run(*program, *solve, input=endless().text))
        assert not result["warnings"], result["warnings"]
        return result["stats"]["seconds"]

    rounds = [(seconds(COREHIT), seconds(inside)) for _ in range(ROUNDS)]
    host, container = map(min, zip(*rounds, strict=True))
    print(f"a solve takes {host:.2f} s on the host and {container:.2f} s in a container")
    assert container <= SLOWEST * host


def main(engine="docker"):
    subprocess.run([engine, "build", "--tag", IMAGE, "."], cwd=ROOT, check=True)
    port = free_port()
    with composing(engine, port) as compose:
        check_service(engine, compose, port)
    compare_speed(engine)


if __name__ == "__main__":
    main(*sys.argv[1:])
