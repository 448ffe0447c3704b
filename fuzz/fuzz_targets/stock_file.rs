//! A stock file and its tables.
#![no_main]

use ccam_data::{Files, Stock};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut files = ccam_fuzz::files_of(bytes);
    let text = files.remove("stock.toml").unwrap_or_default();
    match Stock::parse(&String::from_utf8_lossy(&text), Files::in_memory(files)) {
        Ok(stock) => ccam_fuzz::write_and_read(&stock),
        // The reader names the setting at fault before the last check can.
        Err(error) => assert!(
            !error.message().starts_with("the stock has invalid"),
            "{error}"
        ),
    }
});
