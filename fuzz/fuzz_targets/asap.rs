//! An ASAP file, from its bytes to the stock that its import gives.
#![no_main]

use ccam_data::{AsapImport, Files, Stock, WhamVariant};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(import) = AsapImport::parse("stock.dat".as_ref(), bytes, &WhamVariant::default()) {
        let _ = Stock::parse(&import.files[0].1, Files::in_memory(import.files.clone()));
    }
});
