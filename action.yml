name: Tuff
description: Installs the Tuff software Vulkan driver, and selects it for the rest of the job.

inputs:
  options:
    description: Options of `tuff env`, such as `--gl --threads 2`.
    default: ""

runs:
  using: composite
  steps:
    - name: Download a release
      id: release
      shell: bash
      env:
        ACTION_REPOSITORY: ${{ github.action_repository }}
        ACTION_REF: ${{ github.action_ref }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action" download
    - name: Identify this version
      id: source
      if: steps.release.outputs.done != 'true'
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/scripts/action" key
    - name: Restore an earlier build
      id: cache
      if: steps.release.outputs.done != 'true'
      uses: actions/cache@v4
      with:
        path: ${{ runner.temp }}/tuff
        key: ${{ steps.source.outputs.key }}
    - name: Build
      if: steps.release.outputs.done != 'true' && steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/scripts/action" build
    - name: Select Tuff
      shell: bash
      env:
        OPTIONS: ${{ inputs.options }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action" select
