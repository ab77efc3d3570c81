PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo installer test test-windows test-lowest test-firefox lint bench compiled clean

demo: .venv/installed-map
	$(BIN)/gnssd demo

# Most tests wait on a process, so more workers than cores pay.
test: compiled
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n 4 --dist worksteal

test-windows: .venv/installed-dev
	$(BIN)/python scripts/test_windows.py

test-lowest: .venv/installed-dev
	$(BIN)/python scripts/test_lowest.py

test-firefox: .venv/installed-dev build/firefox/installed
	PYTHONPATH=build/firefox GNSSD_TEST_BROWSER=firefox $(BIN)/pytest tests/page/test_driving.py

lint: .venv/installed-dev node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict gnssd
	$(BIN)/mypy --strict gnssd installer --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/lint-imports --no-cache --no-logo
	npx --no -- biome ci --error-on-warnings
	$(BIN)/python scripts/check_js_types.py

# EMBEDDED is python.org's "Windows embeddable package (64-bit)" of Python 3.11, or its folder.
installer: .venv/installed-dev
	$(BIN)/python installer/build.py "$(EMBEDDED)"

bench: compiled
	$(BIN)/python -m benchmarks $(ONLY)

# Where Python is told to write no bytecode, every process would compile the package again.
compiled: .venv/installed-dev
	$(BIN)/python -m compileall -q gnssd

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

# Playwright 1.66 sends a command that Firefox 153 ESR does not know.
build/firefox/installed: | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --target $(@D) playwright==1.62.0
	touch $@

node_modules/installed: package.json
	npm install --silent --no-audit --no-fund
	touch $@
