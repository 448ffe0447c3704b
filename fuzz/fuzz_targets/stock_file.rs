//! The stock file. One that is read must also be written, and read again.
#![no_main]

use ccam_data::{Files, Stock};
use std::sync::LazyLock;

static TABLES: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| ccam_fuzz::fixture("stock-0.1"));

libfuzzer_sys::fuzz_target!(|text: &str| {
    match Stock::parse(text, Files::in_memory(TABLES.clone())) {
        Ok(stock) => {
            let files = stock.to_files("");
            Stock::parse(&files[0].1, Files::in_memory(files.clone())).unwrap();
        }
        // The reader names the setting at fault before the last check can.
        Err(error) => assert!(
            !error.message().starts_with("the stock has invalid"),
            "{error}"
        ),
    }
});
