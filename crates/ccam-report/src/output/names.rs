//! Which names a file of results can have.

use std::path::{Component, Path};

/// Whether a name stays inside its folder and fits on a line of the manifest.
pub(super) fn is_plain(name: &str) -> bool {
    let mut parts = Path::new(name).components();
    !name.is_empty()
        && !name.contains(char::is_control)
        && parts.all(|part| matches!(part, Component::Normal(_)))
}

/// Whether Windows keeps a file under this very name. It takes `nul.csv` for a device and `a:b`
/// for a hidden stream of `a`, and drops a last dot or space.
pub(super) fn suits_windows(name: &str) -> bool {
    name.split('/').all(|part| {
        !part.contains(['<', '>', ':', '"', '\\', '|', '?', '*'])
            && !part.ends_with(['.', ' '])
            && !is_device(part)
    })
}

fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default();
    let stem = stem.trim_end().to_ascii_lowercase();
    let port = stem.strip_suffix(|last: char| last.is_ascii_digit() || "¹²³".contains(last));
    matches!(&*stem, "con" | "prn" | "aux" | "nul") || matches!(port, Some("com" | "lpt"))
}

/// Whether two paths are one entry of a folder, as they are on Windows and macOS if only their
/// case differs.
pub(super) fn are_one(a: &Path, b: &Path) -> bool {
    let folded = |path: &Path| path.to_string_lossy().replace('\\', "/").to_lowercase();
    let found = |path: &Path| path.canonicalize().ok();
    a == b || (folded(a) == folded(b) && found(a).is_some_and(|a| found(b) == Some(a)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_has_names_that_are_no_files() {
        for name in [
            "NUL",
            "aux.csv",
            "a/Com1.x.y",
            "con .csv",
            "a:b",
            "a.",
            "a /b",
            "a?",
        ] {
            assert!(!suits_windows(name), "{name}");
        }
        for name in [
            "figures/1_con.svg",
            "com.csv",
            "com10.csv",
            "null.csv",
            "é.csv",
        ] {
            assert!(suits_windows(name), "{name}");
        }
    }
}
