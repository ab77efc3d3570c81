PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench clean

demo: .venv/installed-map
	$(BIN)/gnssd demo

# Most tests wait on a process, so more workers than cores pay.
test: .venv/installed-dev
	$(BIN)/pytest -n 4 --dist worksteal

lint: .venv/installed-dev node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict gnssd
	$(BIN)/lint-imports --no-cache --no-logo
	npx --no -- biome ci --error-on-warnings
	$(BIN)/python scripts/check_js_types.py

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf .venv node_modules build dist

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed-map: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[map]'
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[map,fleet,dev]'
	touch $@ .venv/installed-map

node_modules/installed: package.json
	npm install --silent --no-audit --no-fund
	touch $@
