# Fetches and parses each resource from its own address, since addresses move and layouts change.
name: Resources

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  fetch:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        include:
          - { organism: human, names: collectri }
          - { organism: human, names: omnipath }
          - { organism: human, names: go wikipathways }
          - { organism: human, names: string string-physical }
          - { organism: mouse, names: string string-physical }
          - { organism: yeast, names: all }
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: pip install .
      - run: mwcis data get ${{ matrix.names }} --organism ${{ matrix.organism }}
