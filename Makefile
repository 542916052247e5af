PYTHON ?= python3
BIN := .venv/bin
# The strict editable install links each file, so a new file, which touches its folder, calls for a reinstall.
FOLDERS := $(shell find core formats schemas service client -type d -not -name __pycache__)
INSTALL := $(BIN)/python -m pip install --quiet -c constraints.txt --config-settings editable_mode=strict -e
LOWEST := .venv/lowest
QUICK := --ignore tests/service/page --ignore tests/deploy -k "not (test_guarantee or test_fuzzing)"

.PHONY: run test lint lowest paper pins

run: .venv/runs
	@echo "Try this in another terminal:"
	@echo "  curl -F file=@examples/lowpass.csv localhost:$${LOEWNER_PORT:-8000}/v1/files/interpolate"
	@exec $(BIN)/loewner serve

test: .venv/develops
	$(BIN)/pytest -n 2 --dist worksteal

lint: .venv/develops
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npx --yes @biomejs/biome@2.6.11 lint --error-on-warnings

# The quick tests, with each dependency at the lower bound that pyproject.toml states.
lowest: .venv/develops
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --extra control --extra dask \
		pyproject.toml -o $(LOWEST)/bounds.txt
	$(BIN)/uv pip install --quiet --python $(LOWEST) --reinstall-package loewner -c $(LOWEST)/bounds.txt ".[dev]"
	$(LOWEST)/bin/pytest -n 2 --dist worksteal $(QUICK)

# make paper CD_PLAYER=path/to/CDplayer.mat
paper: .venv/develops
	$(BIN)/python -m benchmarks.paper $(if $(CD_PLAYER),--cd-player "$(CD_PLAYER)")

pins:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		pyproject.toml -o constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed. Try: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/runs: pyproject.toml constraints.txt $(FOLDERS) | $(BIN)/pip
	@echo "Installing into .venv. The first time takes a minute."
	$(INSTALL) .
	@touch $@

.venv/develops: pyproject.toml constraints.txt $(FOLDERS) | $(BIN)/pip
	@echo "Installing into .venv, with the test tools. The first time takes a minute or two."
	$(INSTALL) ".[dev]"
	@touch $@ .venv/runs
