//! Inputs beyond the stated limits are refused before they cost time or memory.

use crate::saving::pack_sheet;
use crate::support::{Folder, assert_refused, read_table};
use ccam_data::{Stock, limits};

#[test]
fn a_header_that_claims_too_much_is_refused() {
    assert_refused(
        read_table("Title\n1 2\n1 1000000000\n1 2\n1\n1 2\n", ""),
        &["line 3", "limit of 2000 years"],
    );
    assert_refused(
        read_table("Title\n1 2\n2001 2002\n1 1000000000\n1\n1 2\n", ""),
        &["line 4", "limit of 200 ages"],
    );
    assert_refused(
        read_table("Title\n101\nFleet\n0 1e18\n1 1 0 1\n1 2\n1 2 3\n", ""),
        &["line 4", "limit of 2000 years"],
    );
    assert_refused(
        read_table("year,1,2\n1001,1,2\n9000,1,2\n", ""),
        &["limit of 2000 years"],
    );
    assert_refused(
        Folder::fixture().read(&["ages=[1, 1000000000]"]),
        &["ages from 0 to 200"],
    );
}

#[test]
fn deeply_nested_settings_are_refused() {
    let nested = format!("name = {}{}", "[".repeat(100_000), "]".repeat(100_000));
    assert_refused(
        Folder::fixture().with("stock.toml", nested).read(&[]),
        &["stock.toml: line 1"],
    );
}

#[test]
fn a_workbook_that_unpacks_to_too_much_is_refused() {
    let workbook = pack_sheet(&vec![b' '; limits::FILE_BYTES as usize + 1]);
    assert!(workbook.len() < 1_000_000);
    assert_refused(
        read_table(workbook, ""),
        &["unpacks to more than the limit of 200 MB"],
    );
}

#[test]
fn a_sheet_costs_its_cells_and_not_its_extent() {
    let sheet = "<worksheet><dimension ref=\"A1:XFD1048576\"/><sheetData><row r=\"1\"><c r=\"A1\"><v>1</v></c></row>\
        <row r=\"1048576\"><c r=\"XFD1048576\"><v>1</v></c></row></sheetData></worksheet>";
    assert_refused(
        read_table(pack_sheet(sheet.as_bytes()), ""),
        &["table.dat: sheet `Data`"],
    );
}

#[test]
fn a_file_over_the_limit_is_refused() {
    let folder = Folder::fixture().on_disk();
    let file = std::fs::File::create(folder.path().join("weight.csv")).unwrap();
    file.set_len(limits::FILE_BYTES + 1).unwrap();
    assert_refused(
        Stock::read(folder.path().join("stock.toml"), &Default::default()),
        &["weight.csv is larger than the limit of 200 MB"],
    );
}
