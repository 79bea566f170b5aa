# Builds the programs for each system, tries them, and drafts a release for a tag such as v0.2.0.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: linux-x86_64, runner: ubuntu-22.04, shell: bash }
          - { name: linux-aarch64, runner: ubuntu-22.04-arm, shell: bash }
          - { name: macos-aarch64, runner: macos-latest, shell: bash }
          - { name: windows-x86_64, runner: windows-latest, shell: "msys2 {0}" }
    defaults:
      run:
        shell: ${{ matrix.shell }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false

      # The crate that binds GMP does not support Microsoft's compiler.
      - if: runner.os == 'Windows'
        uses: msys2/setup-msys2@v2
        with:
          msystem: MINGW64
          install: diffutils make m4 mingw-w64-x86_64-gcc mingw-w64-x86_64-gmp mingw-w64-x86_64-pkgconf mingw-w64-x86_64-rust

      - name: Build and try
        env:
          NAME: distbisim-${{ matrix.name }}
        run: scripts/with-gmp scripts/pack "$NAME"

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: target/distbisim-*.tar.gz
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum ./*.tar.gz >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --generate-notes ./*.tar.gz SHA256SUMS
