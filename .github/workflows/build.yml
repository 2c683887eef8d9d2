name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest, ubuntu-24.04]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: runner.os == 'Linux'
        run: bash .ci/system-packages && python -m scripts.lint
      - run: python -m scripts.package --test
      - uses: actions/upload-artifact@v4
        with:
          name: Fewpoint-${{ matrix.system }}
          path: dist/Fewpoint-*
      - run: python -m scripts.test
