//! Runs `ccam mse`, and looks values up in its tables.

use crate::support::{Row, ccam, expect_exit, number, read_csv};

/// The tables that `ccam mse` wrote.
pub(super) struct Written(tempfile::TempDir);

impl Written {
    #[track_caller]
    pub(super) fn by(arguments: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        expect_exit(
            ccam()
                .args(["mse", "--no-report", "--out"])
                .arg(folder.path())
                .args(arguments),
            0,
        );
        Self(folder)
    }

    /// The rows of a table whose cells include all of these.
    #[track_caller]
    pub(super) fn rows(&self, table: &str, cells: &[&str]) -> Vec<Row> {
        let mut rows = read_csv(self.0.path().join(format!("{table}.csv")));
        rows.retain(|row| {
            cells
                .iter()
                .all(|cell| row.values().any(|value| value == cell))
        });
        assert!(!rows.is_empty(), "{table} has no {cells:?}");
        rows
    }

    #[track_caller]
    pub(super) fn score(&self, model: &str, procedure: &str, statistic: &str) -> f64 {
        number(
            &self.rows("performance", &[model, procedure, statistic])[0],
            "value",
        )
    }

    #[track_caller]
    pub(super) fn point(&self, model: &str, name: &str) -> f64 {
        number(
            &self.rows("reference_points", &[model, name])[0],
            "estimate",
        )
    }
}
