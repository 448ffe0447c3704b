//! A folder of data files and SAM's settings, to the stocks that `import sam` and `init` give.
#![no_main]

use ccam_data::{Draft, Files, Stock};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (name, contents) in ccam_fuzz::files_of(bytes) {
        // No name may lead out of the folder. One that the system refuses is left out.
        let _ = std::fs::write(folder.join(name.replace(['/', '\\', ':'], "_")), contents);
    }
    for draft in [Draft::import_sam, Draft::of_folder] {
        if let Ok(draft) = draft(folder, folder) {
            let _ = Stock::parse(&draft.text, Files::in_folder(folder));
        }
    }
});
