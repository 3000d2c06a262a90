name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0  # pip cannot clone a shallow repository.
      - uses: actions/setup-python@v6
        with:
          python-version: |
            3.13
            3.11
      - run: .ci/run
      - uses: actions/upload-artifact@v6
        if: always()
        with:
          name: report
          path: |
            results/standard/report.html
            results/standard/claims.parquet
            figures/standard/
