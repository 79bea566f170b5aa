name: distbisim
description: Checks the proofs of a list, and marks the line to blame if a claim has become false
branding:
  icon: check-circle
  color: green

inputs:
  list:
    description: The list of claims
    default: proofs.txt
  shard:
    description: The part of the list that this job takes, such as 2/4
    default: 1/1
  junit:
    description: A file to write a JUnit report to
    default: ""
  diagnose:
    description: After a failure, build the prover and let it tell "renew it" from "now false". Needs Linux or macOS
    default: "true"

runs:
  using: composite
  steps:
    - name: Identify this version
      id: version
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        sources=$(find Cargo.* certs kernel models runtime checker prover -type f | LC_ALL=C sort | git hash-object --stdin-paths | git hash-object --stdin)
        echo "sources=$sources" >>"$GITHUB_OUTPUT"

    - name: Restore the checker
      id: cache
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/distbisim
        key: distbisim-check-${{ runner.os }}-${{ runner.arch }}-${{ steps.version.outputs.sources }}

    - name: Build the checker
      if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: cargo install --locked --path "$GITHUB_ACTION_PATH/checker" --root "$RUNNER_TEMP/distbisim"

    - name: Keep the checker
      if: steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/distbisim
        key: ${{ steps.cache.outputs.cache-primary-key }}

    - name: Check the proofs
      id: check
      shell: bash
      env:
        LIST: ${{ inputs.list }}
        SHARD: ${{ inputs.shard }}
        JUNIT: ${{ inputs.junit }}
      run: |
        "$RUNNER_TEMP/distbisim/bin/distbisim-check" --list="$LIST" --shard="$SHARD" \
          --report github --report "markdown=$GITHUB_STEP_SUMMARY" ${JUNIT:+--report "junit=$JUNIT"}

    - name: Find the line to blame
      if: failure() && steps.check.outcome == 'failure' && inputs.diagnose == 'true' && runner.os != 'Windows'
      shell: bash
      env:
        LIST: ${{ inputs.list }}
        SHARD: ${{ inputs.shard }}
      run: |
        "$GITHUB_ACTION_PATH/scripts/with-gmp" cargo install --locked --path "$GITHUB_ACTION_PATH/prover" --root "$RUNNER_TEMP/distbisim"
        "$RUNNER_TEMP/distbisim/bin/distbisim" prove --list="$LIST" --shard="$SHARD" --dry-run \
          --report github --report "markdown=$GITHUB_STEP_SUMMARY"
