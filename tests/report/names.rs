//! Names stay text in every page, figure and table.

use super::{contents, texts};
use crate::support::{ccam, expect_exit};
use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;
use tempfile::TempDir;

pub(super) const REPORTS: [&str; 6] = ["fit", "diagnose", "compare", "forecast", "mse", "prepare"];

/// A folder with a subfolder of results for each of [`REPORTS`], all with awkward names.
pub(super) fn awkward() -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, bytes) in AWKWARD.iter() {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

/// Its files, made once. They are kept in memory, since a static folder would never be removed.
static AWKWARD: LazyLock<BTreeMap<PathBuf, Vec<u8>>> = LazyLock::new(|| {
    let scratch = TempDir::new().unwrap();
    let folder = scratch.path();
    let tows =
        "year,day,station,x,y,dep,share\n2020,170,=1+1,0,0,5,0.03\n2021,170,<script>,9,9,7,0.03\n";
    let eggs = "# <script>\nmethod = 'mean'\ntows.file = 'tows.txt'\nspawning.file = 'tows.txt'";
    for (name, text) in [
        ("template.toml", include_str!("awkward-stock.toml")),
        ("study.toml", include_str!("awkward-study.toml")),
        ("tows.txt", tows),
        ("eggs.toml", eggs),
    ] {
        fs::write(folder.join(name), text).unwrap();
    }
    for command in [
        "simulate template.toml",
        "fit simulate/stock.toml --lowestoft",
        "diagnose simulate/stock.toml --peels 2 --jitters 2 --self-tests 4 --laplace-checks 40",
        "compare simulate/stock.toml --vary name==1+1,<script>",
        "forecast study.toml",
        "mse study.toml --trajectories",
        "prepare egg-index eggs.toml",
    ] {
        let words: Vec<_> = command.split(' ').collect();
        expect_exit(
            ccam()
                .current_dir(folder)
                .args(&words)
                .args(["--out", words[0]]),
            0,
        );
    }
    contents(folder)
});

#[test]
fn a_name_is_never_markup() {
    let awkward = awkward();
    for report in REPORTS {
        let [pages, figures] =
            ["html", "svg"].map(|kind| texts(&awkward.path().join(report), kind));
        for (path, text) in pages.iter().chain(&figures) {
            assert!(!text.contains("<script"), "{report}: {}", path.display());
            assert!(!text.contains("NaN"), "{report}: {}", path.display());
        }
        let shows =
            |files: &[(_, String)]| files.iter().any(|file| file.1.contains("&lt;script&gt;"));
        assert!(shows(&pages), "{report}");
        assert!(shows(&figures) || report == "prepare", "{report}");
    }
}

#[test]
fn a_name_is_never_a_formula() {
    let awkward = awkward();
    for report in REPORTS {
        let mut guarded = 0;
        for (path, text) in texts(&awkward.path().join(report), "csv") {
            let mut reader = csv::ReaderBuilder::new()
                .has_headers(false)
                .from_reader(text.as_bytes());
            for cell in reader
                .records()
                .flat_map(|row| Vec::from_iter(row.unwrap().iter().map(String::from)))
            {
                let is_formula =
                    cell.starts_with(['=', '+', '-', '@']) && cell.parse::<f64>().is_err();
                assert!(
                    !is_formula && cell != "NaN",
                    "{report}: {}: {cell}",
                    path.display()
                );
                guarded += usize::from(cell.starts_with("'=1+1") || cell.contains("name = =1+1"));
            }
        }
        assert!(guarded > 0, "{report}");
    }
}
