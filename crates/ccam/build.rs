//! Lists the files of the demo stock, which `ccam init --demo` carries inside the program.

use std::path::{Path, PathBuf};

fn main() -> std::io::Result<()> {
    let manifest = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    // `demo` is a link, which a package holds as a folder and a Windows checkout as a plain file.
    let places = ["demo", "../../data/demo"].map(|place| manifest.join(place));
    let demo = places
        .iter()
        .find(|place| place.is_dir())
        .ok_or(std::io::ErrorKind::NotFound)?;
    println!("cargo::rerun-if-changed={}", demo.display());
    let mut entries = Vec::new();
    for folder in ["", "samples/"] {
        for file in std::fs::read_dir(demo.join(folder))? {
            let path = file?.path();
            if path
                .extension()
                .is_some_and(|ending| ["toml", "csv", "md"].iter().any(|known| ending == *known))
            {
                let name = format!("{folder}{}", path.file_name().unwrap_or_default().display());
                entries.push(format!("({name:?}, include_bytes!({path:?}))"));
            }
        }
    }
    entries.sort();
    let list = Path::new(&std::env::var_os("OUT_DIR").unwrap_or_default()).join("demo.rs");
    std::fs::write(list, format!("&[{}]", entries.join(", ")))
}
