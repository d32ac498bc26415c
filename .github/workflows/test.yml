# Checked with actionlint. It has not yet run on GitHub.
name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: scripts/test
        env:
          CHROMIUM: google-chrome

  windows:
    runs-on: windows-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install ".[dev]"
      - run: python -P -m pytest -m "not posix" tests/windows tests/library/journal/test_journal.py tests/library/journal/test_sheets.py

  core:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {system: macos-latest, python: "3.13"}
          - {system: ubuntu-latest, python: "3.14"}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - if: runner.os == 'macOS'
        run: brew install libomp
      - run: scripts/test-quick tests/library/journal tests/experiments/planning
