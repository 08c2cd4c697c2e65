name: Prepare
description: Sets up Rust and Node.js, and restores the tools and the build folder. `cargo xtask` installs the rest.

inputs:
  cache:
    description: Names the build folder, which differs from job to job
    required: true

runs:
  using: composite
  steps:
    - uses: actions/setup-node@v4
      with:
        node-version: 22
    - uses: actions/cache@v4
      with:
        path: |
          ~/.cache/folsom-lab/tools
          ~/.cargo/registry
          target
        key: ${{ inputs.cache }}-${{ hashFiles('Cargo.lock') }}
        restore-keys: ${{ inputs.cache }}-
    # The oldest compiler that the project supports, so that a new lint of clippy's fails no release.
    - run: |
        version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
        rustup toolchain install "$version" --profile minimal --component clippy,rustfmt
        rustup default "$version"
      shell: bash
