# `make run ARGS="--port 8001"` passes options on, as does `make bench`. `make PYTHON=…` chooses the interpreter.
PYTHON ?= $(shell for name in python3.11 python3 python; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable
PYTEST := $(BIN)/pytest --dist worksteal
# The tests start the app many times, and each start would compile it again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install run test _test-without-browser lint bench reference translations
.NOTPARALLEL:

install: .venv/installed-dev

run: .venv/installed
	$(BIN)/myaha demo $(ARGS)

# The browser tests run beside the others, and report last. After them, their long ones would leave a core idle.
test: install node_modules/.package-lock.json
	npm test --silent
	@log=$$(mktemp); \
	MYAHA_TEST_DATABASE=sqlite $(PYTEST) --numprocesses 2 tests/browser >$$log 2>&1 & browser=$$!; \
	trap 'kill $$browser' INT TERM; \
	$(MAKE) --no-print-directory _test-without-browser; status=$$?; \
	wait $$browser || status=1; \
	echo "The tests in a browser:"; cat $$log; rm $$log; \
	exit $$status

_test-without-browser:
	MYAHA_TEST_DATABASE=sqlite $(PYTEST) --numprocesses 2 --ignore tests/browser
	@found=$$($(BIN)/python -c 'from tests.services import find_postgres as f; print(bool(f()))') || exit; \
	missing="no PostgreSQL server was found that lets this user create databases"; \
	if [ "$$found" = True ]; then \
		echo "The database tests again, on PostgreSQL:"; \
		MYAHA_TEST_DATABASE=postgresql $(PYTEST) --numprocesses 3 -m database --ignore tests/browser; \
	elif [ -n "$$CI" ]; then \
		echo "Failed: CI is set, and $$missing." >&2; exit 1; \
	else \
		echo "Skipped the pass on PostgreSQL: $$missing."; \
	fi

lint: install node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run lint --silent

bench: install
	$(BIN)/python -m benchmarks $(ARGS)
	$(BIN)/python -m benchmarks.score
	$(BIN)/python -m benchmarks.adaptive

reference: .venv/installed
	$(BIN)/python -m instruments.kit.reference > docs/instruments.md

translations: install
	$(BIN)/python -m myaha.catalogues

$(BIN)/pip:
	$(or $(PYTHON),$(error Python 3.11 or later was not found. Name it with PYTHON=/path/to/python)) -m venv .venv

# The demo does not wait for the test tools to download.
.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv …"
	$(INSTALL) .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv, with the test tools …"
	$(INSTALL) '.[dev]'
	@touch .venv/installed $@

# Only the checks need Node.
node_modules/.package-lock.json: package.json package-lock.json
	@command -v npm >/dev/null || { echo "The checks need Node 18 or later, with npm." >&2; exit 1; }
	npm ci --loglevel error
