name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  linux:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, command: .ci/run }
          - { runner: ubuntu-24.04-arm, command: scripts/test }
    runs-on: ${{ matrix.runner }}
    # Debian has a validation layer that knows sliced views, and the tests' version of glslang.
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: rustup component add clippy rustfmt
      - run: ${{ matrix.command }}

  windows:
    runs-on: windows-2025
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - name: Install the shader compilers
        run: |
          "$CONDA/Scripts/conda" create --yes --prefix "$RUNNER_TEMP/tools" \
            --override-channels --channel conda-forge glslang spirv-tools
          echo "$RUNNER_TEMP/tools/Library/bin" >>"$GITHUB_PATH"
      - run: cargo test --workspace --no-fail-fast -- --include-ignored

  action:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, windows-2025]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: ./
      - run: tuff info
