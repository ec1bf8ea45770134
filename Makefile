# The first Python on this machine that the project supports.
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11; do \
	$$p -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14))' 2>/dev/null \
	&& { echo $$p; break; }; done)
VENV ?= .venv
BENCH_VENV ?= .venv-bench
ARGS ?= component=clutch

.PHONY: run app examples docs test test-slurm lint bench

run: $(VENV)/.run
	$(VENV)/bin/studyrunner $(ARGS)

app: $(VENV)/.run
	$(VENV)/bin/studyrunner app

test: $(VENV)/.test
	$(VENV)/bin/pytest -n auto --dist worksteal

# The printed output and the figures in the manual.
examples: $(VENV)/.run
	$(VENV)/bin/python -m tools.manual

# The manual as a site. Any warning, such as a broken link or anchor, is an error.
docs: $(VENV)/.docs
	rm -rf build/site
	$(VENV)/bin/sphinx-build --quiet --fail-on-warning --conf-dir docs . build/site
	@echo "Open build/site/docs/index.html"

# Needs Debian 12 and root. The daemons see no network but a loopback of their own.
test-slurm: $(VENV)/.test
	bash tests/slurm/cluster.sh $(VENV)/bin/pytest -v tests/slurm

lint: $(VENV)/.lint
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

# The peers get an environment of their own. ONLY picks parts: make bench ONLY="peers scaling"
bench: $(BENCH_VENV)/.bench
	$(BENCH_VENV)/bin/python -m benchmarks $(ONLY)

%/bin/python:
	@test -n "$(PYTHON)" || { echo "Python 3.11, 3.12 or 3.13 is needed. Set PYTHON=..."; exit 1; }
	$(PYTHON) -m venv $*

$(VENV)/.run: pyproject.toml | $(VENV)/bin/python
	$(VENV)/bin/python -m pip install --quiet -e .
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.docs: $(VENV)/.%: pyproject.toml | $(VENV)/bin/python
	$(VENV)/bin/python -m pip install --quiet -e ".[$*]"
	@touch $@

$(BENCH_VENV)/.bench: pyproject.toml benchmarks/requirements.txt | $(BENCH_VENV)/bin/python
	$(BENCH_VENV)/bin/python -m pip install --quiet -e . -r benchmarks/requirements.txt
	@touch $@

.PRECIOUS: %/bin/python
