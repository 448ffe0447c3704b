//! A study file and its tables, up to the first replicate of each operating model, or a file of advice.
#![no_main]

use ccam_data::{Files, ReadOptions, Settings};
use ccam_mse::advise::advise;
use ccam_mse::{Study, StudyOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut files = ccam_fuzz::files_of(bytes);
    let Some(name) = files.keys().copied().rfind(|name| name.ends_with(".toml")) else {
        return;
    };
    let text = files.remove(name).unwrap_or_default();
    let text = String::from_utf8_lossy(&text);
    let Ok(settings) = Settings::parse(name, &text, Files::in_memory(files)) else {
        return;
    };
    if name != "study.toml" {
        let _ = advise(&settings, &ReadOptions::default());
    } else if let Ok(study) = Study::from_settings(settings, &StudyOptions::default()) {
        for model in 0..study.models().len() {
            let _ = study.simulate(model, 0..1, &mut |_| Ok(()));
        }
    }
});
