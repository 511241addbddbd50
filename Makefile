PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/ready
DATA ?= $(SMTDB_DATA)
DB ?= thesis.duckdb
ONLY ?=
KILLS ?= 1000
ENCODER := torch==2.13.0 transformers==5.27.1

need = $(if $($(1)),,$(error $(1) is not set. Run: make $@ $(2)))

.PHONY: demo test lint thesis reproduce bench bench-gold bench-jobs bench-translation encoder soak lock

demo: $(READY)
	$(BIN)/smtdb demo

test: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal -rs

soak: $(READY)
	$(BIN)/python -m tests.soak $(KILLS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

thesis: $(READY)
	$(call need,SOURCE,SOURCE=train.fr TARGET=train.en)
	$(call need,TARGET,SOURCE=train.fr TARGET=train.en)
	$(BIN)/python -m tests.benchmarks.thesis "$(DB)" "$(SOURCE)" "$(TARGET)"

# Every table in docs/. ONLY=name picks some.
reproduce: $(READY)
	$(call need,DATA,DATA=folder-of-corpora)
	$(BIN)/python -m tests.benchmarks.reproduce "$(DATA)" --only $(ONLY)
	$(if $(ONLY),,$(MAKE) bench bench-gold bench-jobs bench-translation)

# Those of docs/performance.md, which need the peers.
bench: $(READY)
	$(call need,DATA,DATA=folder-of-corpora)
	test -x .peers/release/bin/smtdb || sh tests/benchmarks/peers.sh .peers
	$(BIN)/python -m tests.benchmarks.bench "$(DATA)" --only $(ONLY)

# Those of docs/gold.md, which need the extra too.
bench-gold: encoder
	$(call need,DATA,DATA=folder-of-corpora)
	test -x .peers/release/bin/smtdb || sh tests/benchmarks/peers.sh .peers
	$(BIN)/python -m tests.benchmarks.gold "$(DATA)" --only $(ONLY)

# Those of docs/jobs.md, likewise.
bench-jobs: encoder
	$(call need,DATA,DATA=folder-of-corpora)
	test -x .peers/release/bin/smtdb || sh tests/benchmarks/peers.sh .peers
	$(BIN)/python -m tests.benchmarks.jobs "$(DATA)" --only $(ONLY)

# Those on translation in docs/results.md.
bench-translation: $(READY)
	$(call need,DATA,DATA=folder-of-corpora)
	test -x .peers/release/bin/smtdb || sh tests/benchmarks/peers.sh .peers
	$(BIN)/python -m tests.benchmarks.translation "$(DATA)" --only $(ONLY)

# The extra, whose tests are skipped without it.
encoder: $(READY)
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile $(ENCODER)

# Needs uv.
lock:
	uv pip compile pyproject.toml --extra dev --extra serve --extra cluster --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file tests/requirements.lock

$(READY): pyproject.toml tests/requirements.lock
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check -r tests/requirements.lock
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	touch $@
