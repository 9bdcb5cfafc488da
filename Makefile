PYTHON ?= python3
BIN := .venv/bin

.PHONY: help serve test lint bench faults

help: ## list the tasks
	@sed -n 's/^\([a-z]*\):.*## /make \1\t/p' Makefile

serve: .venv/run ## start the service on localhost:8000; pass flags as ARGS="--port 9000"
	exec $(BIN)/corehit serve $(ARGS)

test: .venv/dev ## run the tests
	$(BIN)/python -m corehit.warmup
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: .venv/dev ## ruff on all code, mypy and the rules for imports on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/peers ## race corehit against its peers: make bench FOLDER=path/to/wcnf/files
	$(BIN)/python -m benchmarks.race $(FOLDER) $(ARGS)

faults: .venv/run ## run 200 jobs while workers, the API and Redis are killed at random
	$(BIN)/python -m benchmarks.service.faults $(ARGS)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@$(BIN)/python -m compileall -q corehit app workers
	@touch $@

.venv/dev .venv/peers: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[$(@F)]"
	@$(BIN)/python -m compileall -q corehit app workers
	@touch $@
