# Every check. The tests of real data are skipped, since the folder ../shared is not part of the repository.
name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/prepare
        with:
          cache: test
      - run: cargo xtask test
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: screenshots
          path: tests/test-results
          if-no-files-found: ignore

  compat:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          # The comparison needs the last release's commit.
          fetch-depth: 0
      - uses: ./.github/actions/prepare
        with:
          cache: compat
      - run: cargo xtask compat
      - run: cargo package --workspace --no-verify
