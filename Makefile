PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
READY := .venv/.ready

.PHONY: paper test lint docs refresh-docs bench lock clean

paper: $(READY)
	$(BIN)/wetfront paper --config config.yaml --out . --cores $(CORES)

test: $(READY)
	$(BIN)/python -m pytest -n 2 --dist loadfile

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	PATH="$$PWD/$(BIN):$$PATH" snakefmt --check Snakefile workflow examples
	$(BIN)/snakemake --lint

docs: $(READY)
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

refresh-docs: $(READY)
	WETFRONT_REFRESH_DOCS=1 $(BIN)/python -m pytest tests/test_docs.py::test_examples -k "$(ONLY)"

bench: $(READY)
	$(BIN)/python -m pip install --quiet --constraint requirements.lock --editable ".[bench]"
	$(BIN)/python -m benchmarks $(ONLY)

lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock
	uv pip compile pyproject.toml --constraints requirements.lock --universal --python-version 3.13 \
		--no-header --no-annotate > environment.pins
	{ sed '/- pip:/q' environment.yml; sed 's/^/      - /' environment.pins; } > environment.new
	rm environment.pins
	mv environment.new environment.yml

clean:
	rm -rf .snakemake site ro-crate-metadata.json
	find results/ -mindepth 1 -maxdepth 1 ! -name README.md -exec rm -rf {} +

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "wetfront needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
