# On a tag such as v0.2.0: runs the tests, builds the site and the command, and drafts a release that holds them.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  tests:
    uses: ./.github/workflows/tests.yml

  site:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/prepare
        with:
          cache: site
      # This builds dist/ as it is published, and runs the browser tests on it.
      - run: cargo xtask test browser --full
      - run: |
          cp LICENSE-* dist
          mv dist "folsom-site-$GITHUB_REF_NAME"
          zip -qr "folsom-site-$GITHUB_REF_NAME.zip" "folsom-site-$GITHUB_REF_NAME"
      - uses: actions/upload-artifact@v4
        with:
          name: folsom-site
          path: folsom-site-*.zip

  command:
    strategy:
      matrix:
        include:
          # The oldest Ubuntu, since a program needs at least the C library that it was built with.
          - { os: ubuntu-22.04, platform: linux-x86_64 }
          - { os: macos-latest, platform: macos-arm64 }
          - { os: windows-latest, platform: windows-x86_64 }
    runs-on: ${{ matrix.os }}
    env:
      NAME: folsom-${{ github.ref_name }}-${{ matrix.platform }}
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/prepare
        with:
          cache: command-${{ matrix.platform }}
      - run: cargo build --release --locked --package folsom-cli
      - name: Check the version, and go from files to a saved model's forecast
        working-directory: target/release
        run: |
          test "$(./folsom --version)" = "folsom ${GITHUB_REF_NAME#v}"
          ./folsom sample --out trial
          ./folsom fit trial --range intra-hour --models ridge --save trial.folsom
          ./folsom forecast trial --model trial.folsom
      - run: mkdir "$NAME" && cp README.md LICENSE-* "$NAME"
      - if: runner.os == 'Windows'
        run: cp target/release/folsom.exe "$NAME" && 7z a "$NAME.zip" "$NAME"
      - if: runner.os != 'Windows'
        run: cp target/release/folsom "$NAME" && tar -czf "$NAME.tar.gz" "$NAME"
      - uses: actions/upload-artifact@v4
        with:
          name: folsom-${{ matrix.platform }}
          path: |
            ${{ env.NAME }}.zip
            ${{ env.NAME }}.tar.gz

  release:
    needs: [tests, site, command]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: folsom-*
          merge-multiple: true
      - run: sha256sum folsom-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes folsom-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
