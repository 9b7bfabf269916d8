PYTHON ?= python3
BIN := .venv/bin
PORT ?=

.PHONY: run test lint lint-scripts benchmark reproduction screenshots

run: .venv/has-app
	$(BIN)/ridgefusion app $(if $(PORT),--port $(PORT))

test: .venv/has-test
	PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lint-scripts:
	npm install --silent --no-audit --no-fund
	npm run --silent lint

benchmark: .venv/has-test .venv/has-benchmark
	$(BIN)/python -m benchmarks --write

reproduction: .venv/has-app
	$(BIN)/python -m scripts.reproduce

screenshots: .venv/has-test
	$(BIN)/python -m scripts.screenshots

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed; try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/has-%: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".$(if $(filter-out app,$*),[$*])"
	@touch $@
