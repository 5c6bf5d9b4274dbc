PYTHON ?= python3
BIN := .venv/bin
UV := .venv/uv/bin/uv

.PHONY: demo test test-fast test-deploy lint docs bench lock

demo: .venv/installed
	$(BIN)/obligor demo --out demo

test: .venv/installed
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

# The reader, the kit, the documents, the interface and two formulas. None needs a server.
test-fast: .venv/installed
	$(BIN)/pytest --numprocesses 2 --quiet tests/workers/tables tests/workers/kit tests/workers/reports \
		tests/client/test_interface.py tests/models/test_basel.py tests/models/merton/test_inversion.py \
		--ignore-glob '*/test_remedies.py' --ignore-glob '*/test_pieces.py' --ignore-glob '*/test_latex.py'

# It needs root, Slurm with munge, and SeaweedFS's `weed` on the PATH.
test-deploy: .venv/installed
	CI=true $(BIN)/pytest tests/deploy

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed
	$(BIN)/python -m docs.generate
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict --quiet

# The peers get an environment of their own, so that their pins cannot change what is tested.
bench: .venv-bench/installed
	.venv-bench/bin/python -m benchmarks $(ONLY)

lock: $(UV)
	$(UV) pip compile pyproject.toml --extra test --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock

# uv installs the locked packages in seconds, where pip takes minutes.
$(UV):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Obligor needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --target .venv/uv uv

.venv/installed: requirements.lock pyproject.toml | $(UV)
	$(UV) pip install --quiet --system-certs --python $(BIN)/python --compile-bytecode \
		--requirements requirements.lock --editable .
	touch $@

.venv-bench/installed: requirements.lock pyproject.toml | $(UV)
	$(PYTHON) -m venv --without-pip .venv-bench
	$(UV) pip install --quiet --system-certs --python .venv-bench/bin/python --compile-bytecode \
		--constraints requirements.lock --editable '.[test,bench]'
	touch $@
