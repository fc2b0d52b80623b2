PYTHON ?= python3
PYTHON312 ?= python3.12
CORES ?= all
BIN := .venv/bin

.PHONY: results test test-long test-package lint bench reference gallery lock

results: .venv/installed  # run the studies in config/config.yaml
	$(BIN)/snakemake --cores $(CORES) --quiet all

test: .venv/installed
	$(BIN)/pytest --numprocesses 2 --dist worksteal $(TESTS)

test-long: .venv/installed  # many more random studies, and the slow runs of the workflow
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m long

test-package: .venv/installed  # installs from the package index, so it takes minutes
	$(BIN)/pytest -m package

lint: .venv/installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile pipeline

bench: .venv/peers .venv-ebbef2p
	PYTHONPATH=tests $(BIN)/python -m benchmarks $(ROWS)

reference: .venv/installed  # after a change to a declaration or a public docstring
	$(BIN)/soilsweep schema > pipeline/soilsweep/study.schema.json
	$(BIN)/python docs/write_reference.py < pipeline/soilsweep/study.schema.json > docs/reference.md
	$(BIN)/python docs/write_python_reference.py > docs/python.md

gallery: .venv/installed  # the pictures of docs/gallery.md
	$(BIN)/soilsweep run config/studies/*.yaml
	$(BIN)/python docs/write_gallery.py results

lock:  # needs uv
	uv pip compile pyproject.toml --extra cluster --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o requirements.lock

# Every workflow job starts a Python, so bytecode is compiled once, here.
.venv/installed: requirements.lock pyproject.toml
	@echo "Installing soilsweep and its libraries into .venv; this takes a minute or two, once."
	@$(PYTHON) -m venv .venv
	@$(BIN)/pip install --quiet --no-deps -r requirements.lock
	@$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	@$(BIN)/python -m compileall -q pipeline
	@touch $@

.venv/peers: .venv/installed
	$(BIN)/pip install --quiet --no-build-isolation --constraint requirements.lock --editable '.[bench]'
	touch $@

# The beam's peer needs Python 3.12. Without one, its row says so.
.venv-ebbef2p:
	-$(PYTHON312) -m venv $@ && $@/bin/pip install --quiet 'ebbef2p-python==1.1.*' || rm -rf $@
