//! Tables from a spreadsheet.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let settings = [
        "",
        ", column = 2, smooth = 0.5",
        ", where = { fleet = \"net\" }",
    ];
    ccam_fuzz::read_table("table.csv", bytes, &settings);
});
