//! Workbooks as real programs write them, and the tables that are exported from them.

use crate::saving::pack_sheet;
use crate::support::{Read, assert_refused, assert_says, in_repository, read_table};
use ccam_data::Result;

fn sheet(writer: &str, name: &str) -> Result<Read> {
    let path = in_repository(&format!("fixtures/workbooks/{writer}.xlsx"));
    read_table(std::fs::read(path).unwrap(), &format!(", sheet = '{name}'"))
}

#[test]
fn dates_worked_formulas_and_footnotes_on_years_leave_the_values() {
    for name in ["dates", "worked formula", "marked labels"] {
        let read = sheet("xlsxwriter", name).unwrap();
        assert_eq!((read.first_year, read.first_age), (2001, 1), "{name}");
        assert_eq!(read.values.values(), [10.0, 0.0, 20.0, 0.5, 30.0, 1.0]);
    }
}

#[test]
fn a_formula_that_was_never_worked_out_is_no_zero_and_no_gap() {
    for writer in ["xlsxwriter", "openpyxl"] {
        assert_refused(sheet(writer, "formula"), &["cell B3", "no saved value"]);
    }
}

#[test]
fn a_superscript_is_no_further_digit() {
    for writer in ["xlsxwriter", "openpyxl"] {
        assert_refused(sheet(writer, "marked value"), &["cell B3", "20¹"]);
    }
    assert_refused(sheet("xlsxwriter", "marked age"), &["2¹"]);
}

#[test]
fn rows_under_a_merged_or_misspelt_label_are_not_left_out_in_silence() {
    let warnings = |below: &str| {
        let file = format!("fleet,year,1,2\nnet,2001,5,6\n{below},7,8\ntrawl,2001,1,2\n");
        read_table(file, ", where.fleet = 'net'")
            .unwrap()
            .warnings
            .concat()
    };
    assert_says(&warnings("Net.,2002"), &["line 3", "`Net.` and not `net`"]);
    assert_says(&warnings(",2002"), &["line 3", "`fleet` is empty", "`net`"]);
    assert_eq!(["net,2002", "seine,2002", ",Total"].map(warnings), [""; 3]);
}

#[test]
fn a_row_that_starts_with_a_spreadsheets_error_is_no_comment() {
    let file = |start: &str| format!("year,1,2\n2001,5,6\n{start},7,8\n2003,9,10\n");
    for error in ["#REF!", "#VALEUR!", "#N/A"] {
        assert_refused(read_table(file(error), ""), &["line 3", error]);
    }
    assert!(read_table(file("#2002"), "").unwrap().values[(1, 0)].is_nan());
}

#[test]
fn text_whose_point_may_part_thousands_is_not_read_in_silence() {
    let warnings = |other: &str, further: &str| {
        let text = |text| format!("<c t='inlineStr'><is><t>{text}</t></is></c>");
        let rows = [["year", "1", "2"], ["2001", other, "300.000"]]
            .map(|row| format!("<row>{}</row>", row.map(text).concat()));
        let sheet = format!(
            "<worksheet><sheetData>{}</sheetData></worksheet>",
            rows.concat()
        );
        read_table(pack_sheet(sheet.as_bytes()), further)
            .unwrap()
            .warnings
            .concat()
    };
    assert_says(&warnings("5", ""), &["cell C2", "`300.000`"]);
    assert_eq!(warnings("0.5", ""), "");
    assert_eq!(warnings("5", ", decimal = 'comma'"), "");
}
