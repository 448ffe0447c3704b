//! A file of R, from its bytes to the stock that its written files give.
#![no_main]

use ccam_data::{Files, SavedSam, Stock};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(saved) = SavedSam::parse(bytes, "fit.rds".as_ref(), None) {
        let files = saved.stock.to_files("");
        let _ = Stock::parse(&files[0].1, Files::in_memory(files[1..].to_vec()));
    }
});
