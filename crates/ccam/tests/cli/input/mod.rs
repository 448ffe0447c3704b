//! Tests of `check`, `init` and `import`.
