#!/bin/sh
# Builds libccam_r.a in src/, for Makevars. CCAM_PROFILE names the cargo profile.
set -eu
PATH=$PATH:${HOME:-}/.cargo/bin
if ! command -v cargo >/dev/null; then
    echo "ccam needs Rust 1.95 or later to install, and cargo was not found. See https://rustup.rs" >&2
    exit 1
fi
if [ ! -d rust/core ]; then
    echo "The ccam crates are missing. In a checkout, run bindings/r/tools/bundle first." >&2
    exit 1
fi
rustc --version

profile=${CCAM_PROFILE:-release}
target=${CARGO_TARGET_DIR:-rust/target}
cargo build --locked --manifest-path rust/Cargo.toml --profile "$profile" --target-dir "$target"
if [ "$profile" = dev ]; then profile=debug; fi
cp "$target/${CARGO_BUILD_TARGET:-.}/$profile/libccam_r.a" .
