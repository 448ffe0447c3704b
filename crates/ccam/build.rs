//! Lists the files that `ccam init --demo` carries inside the program.

use std::path::{Path, PathBuf};

/// Each folder of the demo, the link to its source, that source in the repository, and how its files end.
#[rustfmt::skip]
const FOLDERS: [(&str, &str, &str, &[&str]); 6] = [
    ("", "demo", "data/demo", &[".toml", ".csv"]),
    ("samples/", "demo/samples", "data/demo/samples", &[".toml", ".csv", ".md"]),
    ("ccam/", "demo/ccam", "data/demo/ccam", &[".dat"]),
    ("sam/", "demo-imports/sam-fit", "data/simulated-cod", &[".RData"]),
    ("sam/folder/", "demo-imports/sam-folder", "fixtures/sam", &[".dat", ".cfg"]),
    ("asap/", "demo-imports/asap", "fixtures/asap", &["simulated.dat"]),
];

fn main() -> std::io::Result<()> {
    let manifest = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let mut entries = Vec::new();
    for (folder, link, source, endings) in FOLDERS {
        // A package holds a link as a folder, and a Windows checkout as a plain file.
        let places = [manifest.join(link), manifest.join("../..").join(source)];
        let place = places
            .iter()
            .find(|place| place.is_dir())
            .ok_or_else(|| std::io::Error::other(format!("the crate lacks its folder {link}")))?;
        println!("cargo::rerun-if-changed={}", place.display());
        for file in std::fs::read_dir(place)? {
            let path = file?.path();
            let name = format!("{folder}{}", path.file_name().unwrap_or_default().display());
            if endings.iter().any(|ending| name.ends_with(ending)) {
                entries.push(format!("({name:?}, include_bytes!({path:?}))"));
            }
        }
    }
    entries.sort();
    let list = Path::new(&std::env::var_os("OUT_DIR").unwrap_or_default()).join("demo.rs");
    std::fs::write(list, format!("&[{}]", entries.join(", ")))
}
