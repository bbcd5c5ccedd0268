name: Build

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  # The others need the command, and run in `check`.
  TESTS_OF_THE_PACKAGE: python/tests/test_calls.py python/tests/test_papers.py python/tests/test_processor.py

jobs:
  check:
    # The Ardour check is written for Debian 12's Ardour 7.
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: rustup component add clippy rustfmt
      - run: bash .ci/run

  test:
    # Linux runs them in `check`.
    strategy:
      fail-fast: false
      matrix:
        system: [macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup default 1.95
      - run: cargo test --workspace --locked --no-fail-fast

  # Linux builds in a manylinux container, so that the binaries need no more than glibc 2.28.
  packages:
    name: packages (${{ matrix.name }})
    strategy:
      fail-fast: false
      matrix:
        include:
          - name: linux
            system: ubuntu-latest
            container: quay.io/pypa/manylinux_2_28_x86_64
            wheel: --compatibility manylinux_2_28
          - name: macos
            system: macos-latest
            wheel: --target universal2-apple-darwin
          - name: windows
            system: windows-latest
    runs-on: ${{ matrix.system }}
    container: ${{ matrix.container }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - if: matrix.container
        name: Install rustup, and choose one of the container's Pythons
        run: |
          curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh -s -- -y --default-toolchain none
          printf '%s\n' "$HOME/.cargo/bin" /opt/python/cp310-cp310/bin >>"$GITHUB_PATH"
      - if: ${{ !matrix.container }}
        uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - run: rustup default 1.95
      - if: runner.os == 'macOS'
        run: rustup target add aarch64-apple-darwin x86_64-apple-darwin
      - run: cargo xtask dist
      - uses: actions/upload-artifact@v4
        with:
          name: earspan-${{ matrix.name }}
          path: target/dist/*
      - run: pip install -c .ci/requirements.txt maturin pytest
      - run: cargo xtask notices
      - run: maturin build --release --locked ${{ matrix.wheel }}
      - run: pip install target/wheels/earspan-*.whl soundfile
      - run: pytest ${{ env.TESTS_OF_THE_PACKAGE }} python/tests/test_notices.py
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.name }}
          path: target/wheels/*

  source-package:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - run: rustup default 1.95
      - run: pip install -c .ci/requirements.txt maturin pytest
      - run: maturin sdist
      # pip unpacks and builds it away from the checkout, so a file that it lacks is missed.
      - run: pip install target/wheels/earspan-*.tar.gz soundfile
      - run: pytest ${{ env.TESTS_OF_THE_PACKAGE }}
      - uses: actions/upload-artifact@v4
        with:
          name: source-package
          path: target/wheels/*
