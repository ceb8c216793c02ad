name: Tuff
description: Builds the Tuff software Vulkan driver, and selects it for the rest of the job.

inputs:
  options:
    description: Options of `tuff env`, such as `--gl --threads 2`.
    default: ""

runs:
  using: composite
  steps:
    - name: Identify this version
      id: source
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        hash=$(find Cargo.* crates icd packaging -type f -print0 | sort -z | xargs -0 sha256sum | sha256sum)
        echo "key=tuff-$ImageOS-$RUNNER_ARCH-${hash:0:32}" >>"$GITHUB_OUTPUT"
    - name: Restore an earlier build
      id: cache
      uses: actions/cache@v4
      with:
        path: ${{ runner.temp }}/tuff
        key: ${{ steps.source.outputs.key }}
    - name: Build
      if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: cargo install --locked --path "$GITHUB_ACTION_PATH/crates/cli" --root "$RUNNER_TEMP/tuff"
    - name: Select Tuff
      shell: bash
      env:
        OPTIONS: ${{ inputs.options }}
      run: |
        . "$GITHUB_ACTION_PATH/scripts/packages.sh"
        need_packages libvulkan1
        read -ra options <<<"$OPTIONS"
        "$RUNNER_TEMP/tuff/bin/tuff" env --format github "${options[@]}" >>"$GITHUB_ENV"
        echo "$RUNNER_TEMP/tuff/bin" >>"$GITHUB_PATH"
        "$RUNNER_TEMP/tuff/bin/tuff" doctor
