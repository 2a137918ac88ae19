PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test quick lint install-check soak kill-soak bench

demo: .venv/.product
	$(BIN)/lumiswarm run --robots 12

# Tests start hundreds of processes. Where Python keeps no bytecode, each would compile anew.
PYTEST := $(BIN)/python -m compileall -q package world agents analysis launch \
	&& PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --dist worksteal

# Tests also wait a good deal, so three workers keep two cores busy. Each must collect them all.
test: .venv/.tools
	$(PYTEST) -n 3

# The model, the rules, the checker and the search, and real processes once.
QUICK := test_pinned.py world/model world/plane world/trace world/net \
	agents/algorithms agents/classics/test_classic_rules.py agents/test_model_views.py \
	analysis/check analysis/ending analysis/schedules analysis/search/test_engine.py \
	launch/options/test_scenarios.py launch/cli/test_json_everywhere.py launch/pool \
	shipping/test_stored_formats.py \
	launch/swarm/test_real_runs.py::test_two_runs_side_by_side_do_not_clash

quick: .venv/.tools
	$(PYTEST) -n 2 $(addprefix tests/,$(QUICK))

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=.typing $(BIN)/lint-imports

install-check: .venv/.tools
	PYTHON=$(PYTHON) $(BIN)/pytest tests/shipping/install_check.py

soak: .venv/.tools
	$(BIN)/pytest tests/soak/soak_*.py --timeout 3600 -s
	$(BIN)/pytest -m soak -n 2 --timeout 3600

kill-soak: .venv/.tools
	PYTHONPATH=tests $(BIN)/python tests/soak/soak_kills.py $(ARGS)

bench: .venv/.tools
	$(BIN)/python benchmarks/run_all.py $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "lumiswarm needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.tools: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@ .venv/.product
