//! Lowestoft files by year and age, and of surveys.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ccam_fuzz::read_table("table.dat", bytes, &["", ", fleet = 1", ", column = 2"]);
});
