PYTHON ?= python3
ENGINE ?= docker
BIN := .venv/bin

.PHONY: help serve test lint bench faults containers lock chromium minizinc

help: ## list the tasks
	@sed -n 's/^\([a-z]*\):.*## /make \1\t/p' Makefile

serve: .venv/run ## start the service on localhost:8000; pass flags as ARGS="--port 9000"
	$(BIN)/python -m corehit.warmup
	exec $(BIN)/corehit serve $(ARGS)

test: .venv/dev chromium minizinc ## run the tests
	$(BIN)/python -m corehit.warmup
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: .venv/dev ## ruff on all code, mypy and the rules for imports on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/peers ## race corehit against its peers: make bench FOLDER=path/to/wcnf/files
	$(BIN)/python -m benchmarks.race $(FOLDER) $(ARGS)

faults: .venv/run ## run 200 jobs while workers, the API and Redis are killed; then with failovers
	$(BIN)/python -m benchmarks.service.faults $(ARGS)
	$(BIN)/python -m benchmarks.service.faults --failovers $(ARGS)

containers: .venv/run ## build the image, and try it under Compose; ENGINE=podman for Podman
	$(BIN)/python -m benchmarks.service.containers $(ENGINE)

lock: | $(BIN)/pip ## bring requirements.lock into line with pyproject.toml; ARGS=--upgrade renews it
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-header \
		--no-annotate --output-file requirements.lock pyproject.toml $(ARGS)

# For the page's tests: one that is here, or else Debian's, or else Playwright's.
chromium: .venv/dev
	@for name in $(CHROMIUM) chromium chromium-browser google-chrome; do \
		command -v $$name >/dev/null && exit; done; \
	if [ "$$(id -u)" = 0 ] && grep -qsx ID=debian /etc/os-release; then apt-get update -qq && \
		DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends chromium; \
	else $(BIN)/playwright install --only-shell chromium; fi >&2

# With Gecode, to compare with. Without it, its tests are skipped.
minizinc:
	@if ! command -v minizinc >/dev/null && [ "$$(id -u)" = 0 ] && grep -qsx ID=debian /etc/os-release; \
	then apt-get update -qq && \
		DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends minizinc; fi >&2

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/run: pyproject.toml requirements.lock | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint requirements.lock --editable .
	@$(BIN)/python -m compileall -q corehit app workers
	@touch $@

.venv/dev .venv/peers: pyproject.toml requirements.lock | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint requirements.lock --editable ".[$(@F)]"
	@$(BIN)/python -m compileall -q corehit app workers
	@touch $@
