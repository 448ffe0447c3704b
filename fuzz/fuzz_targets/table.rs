//! A table: a workbook, text from a spreadsheet, or a Lowestoft file of any kind, surveys included.
#![no_main]

use ccam_fuzz::{files_of, read_table};
use std::io::{Cursor, Write};
use zip::write::SimpleFileOptions;

/// A workbook's parts are changed before they are packed, since a checksum guards them afterwards.
fn pack(bytes: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, contents) in files_of(bytes) {
        archive.start_file(name, stored)?;
        archive.write_all(&contents)?;
    }
    Ok(archive.finish()?.into_inner())
}

const WORKBOOK: [&str; 2] = [", sheet = 1, range = 'A2:F'", ", sheet = 2"];
const SPREADSHEET: [&str; 3] = ["", ", column = 2, smooth = 0.5", ", where.fleet = 'net'"];
const LOWESTOFT: [&str; 4] = ["", ", fleet = 1", ", column = 2", ", block = 'weight'"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") {
        read_table("table.xlsx", bytes, &WORKBOOK);
    } else if bytes.starts_with(b"==> ") {
        read_table("table.xlsx", &pack(bytes).unwrap_or_default(), &WORKBOOK);
    } else {
        read_table("table.csv", bytes, &SPREADSHEET);
        read_table("table.dat", bytes, &LOWESTOFT);
    }
});
