name: reproduce
on: [push, pull_request]
permissions:
  contents: read

jobs:
  reproduce:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - name: Install econoise
        env:
          ECONOISE: ${{ vars.ECONOISE }}
        run: pip install "${ECONOISE:?Set this repository variable to the Git address or the wheel of econoise.}"
      - run: econoise reproduce --project . check audit
      - uses: actions/upload-artifact@v6
        if: always()
        with:
          name: report
          path: |
            results/standard/report.html
            figures/standard/
