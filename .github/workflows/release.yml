name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml

  release:
    needs: test
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - run: scripts/package
      - name: Publish
        working-directory: target/packages
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          # The Action finds a package by the version in its tag.
          test -f "tuff-${GITHUB_REF_NAME#v}-x86_64-linux.tar.gz"
          sha256sum tuff* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --generate-notes --verify-tag ./*
