name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # Lint, the wheel at the lowest declared versions, and the tests with Chromium, LibreOffice, CBC and GLPK.
  full:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm  # Debian packages Chromium itself, where Ubuntu has only a snap
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run

  # The tests that need no other program, and the main commands.
  platforms:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install --editable ".[test]"
      - run: python scripts/smoke.py
      - run: python -m pytest -q -n auto
