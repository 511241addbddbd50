PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/ready
PYTEST := $(BIN)/pytest -n 2 --dist worksteal -rs
DATA ?= $(SMTDB_DATA)
ONLY ?=
PEERS ?= .peers
KILLS ?= 1000
ENCODER := torch==2.13.0 transformers==5.27.1

need = $(if $($(1)),,$(error $(1) is not set. Run: make $@ $(2)))

.PHONY: demo test test-all test-slow lint manual checksums thesis reproduce bench encoder soak installs lock

demo: $(READY)
	$(BIN)/smtdb demo

test: $(READY)
	$(PYTEST) -m "not slow"

test-slow: $(READY)
	$(PYTEST) -m slow

test-all: test test-slow

# Run the manual's examples, and write their output and the tables of options into its pages.
manual: $(READY)
	$(BIN)/python -m tests.manual.refresh

# After a change to sql/ that is meant for a release.
checksums: $(READY)
	$(BIN)/python -m tests.checksums

soak: $(READY)
	$(BIN)/python -m tests.soak $(KILLS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

thesis: $(READY)
	$(call need,SOURCE,SOURCE=train.fr TARGET=train.en)
	$(call need,TARGET,SOURCE=train.fr TARGET=train.en)
	$(BIN)/python -m tests.benchmarks.thesis thesis.duckdb "$(SOURCE)" "$(TARGET)"

# The tables in docs/: bench makes those of speed and scale, and reproduce the rest. ONLY=name picks some.
bench reproduce: encoder
	$(call need,DATA,DATA=folder-of-corpora)
	test -e $(PEERS)/ready || sh tests/benchmarks/peers.sh $(PEERS)
	$(BIN)/python -m tests.benchmarks.$@ "$(DATA)" --peers $(PEERS) --only $(ONLY)

# The extra, whose tests are skipped without it.
encoder: $(READY)
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile $(ENCODER)

# These two need uv.
installs:
	tests/installs.sh

lock:
	uv pip compile pyproject.toml --extra dev --extra serve --extra cluster --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file tests/requirements.lock

$(READY): pyproject.toml tests/requirements.lock
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check -r tests/requirements.lock
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	touch $@
