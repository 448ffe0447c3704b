# Builds a binary for each system, fits the demo stock with it, and drafts a release of a tag.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, system: linux-x86_64 }
          - { runner: windows-latest, system: windows-x86_64, ending: .exe }
          - { runner: macos-latest, system: macos-arm64 }
    runs-on: ${{ matrix.runner }}
    env:
      NAME: ccam-${{ matrix.system }}
      # So that the Windows binary needs no Visual C++ runtime.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - uses: actions/checkout@v4
      - name: Build
        run: |
          rustup toolchain install stable --profile minimal --no-self-update
          cargo +stable build --locked --release --package ccam
          mkdir "$NAME"
          cp -r "target/release/ccam${{ matrix.ending }}" README.md LICENSE-* docs schemas "$NAME"
      - name: Fit the demo stock
        run: |
          "$NAME/ccam" init --demo --out trial
          "$NAME/ccam" fit trial/stock.toml --out trial/results
      - name: Pack
        run: |
          if [[ $RUNNER_OS == Windows ]]; then 7z a "$NAME.zip" "$NAME"; else tar -czf "$NAME.tar.gz" "$NAME"; fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ env.NAME }}
          path: ${{ env.NAME }}.*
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
        run: |
          sha256sum ccam-* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" ccam-* SHA256SUMS --repo "$GITHUB_REPOSITORY" --draft --generate-notes
