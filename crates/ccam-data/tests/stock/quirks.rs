//! Odd files that are read, and doubtful ones that are refused.

use crate::saving::pack_sheet;
use crate::support::{assert_refused, assert_says, in_repository, read_table};

/// Each file there holds 1234.5, 20 and a gap for 2001, then 0, 0.25 and 3 for 2002, at ages 1 to 3.
#[test]
fn every_odd_file_gives_the_same_table() {
    let files: Vec<_> = std::fs::read_dir(in_repository("fixtures/odd"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(files.len() > 10);
    for path in files {
        let read = read_table(std::fs::read(&path).unwrap(), "")
            .unwrap_or_else(|error| panic!("{path:?}: {}", error.plain()));
        let found = format!(
            "{} {} {:?}",
            read.first_year,
            read.first_age,
            read.values.values()
        );
        assert_eq!(
            found, "2001 1 [1234.5, 20.0, NaN, 0.0, 0.25, 3.0]",
            "{path:?}"
        );
    }
}

#[test]
fn every_lowestoft_layout_is_read() {
    let values = |body: &str, further| {
        read_table(format!("Title\n1 2\n2001 2002\n1 2\n{body}"), further)
            .unwrap()
            .values
            .values()
            .to_vec()
    };
    assert_eq!(values("1\n1 2\n3 4", ""), [1.0, 2.0, 3.0, 4.0]);
    assert_eq!(values("2\n1 2", ""), [1.0, 2.0]);
    assert_eq!(values("3\n0.2", ""), [0.2]);
    assert_eq!(values("5\n7\n8", ""), [7.0, 8.0]);
    assert_eq!(values("5\n7 8", ""), [7.0, 8.0]);
    assert_eq!(values("6\n1 NA\n3 4", ", column = \"lower\""), [1.0, 3.0]);
    assert_eq!(values("7\n1 2 -3\n4 5 6", ", column = 3"), [-3.0, 6.0]);
}

#[test]
fn survey_values_are_divided_by_effort_whatever_the_declared_count() {
    let file = "Title\n666\nNorth\n2001 2002\n1 1 0 0.5\n1 2\n1 9 9\n1 9 9\nSouth\n2002 2003\n1 1 0 1\n2 3\n2 10 -1\n4 0 6\n";
    let read = read_table(file, ", fleet = \"south\"").unwrap();
    assert_eq!(
        format!(
            "{} {} {:?}",
            read.first_year,
            read.first_age,
            read.values.values()
        ),
        "2002 2 [5.0, NaN, 0.0, 1.5]"
    );
    assert_refused(read_table(file, ""), &["several fleets", "North, South"]);
}

#[test]
fn what_a_lowestoft_file_holds_in_vain_is_warned_of() {
    let read = read_table(
        "Title\n1 2\n2001 2002\n1 2\n1\n1 2 9\n3 4 9\n5 6 9\n# x <- 2 * x\n",
        "",
    )
    .unwrap();
    assert_eq!(read.values.values(), [1.0, 2.0, 3.0, 4.0]);
    assert_says(
        &read.warnings.join("\n"),
        &[
            "line 6: there are more columns",
            "line 8: there are more rows",
            "line 9: a comment holds R code",
        ],
    );
}

#[test]
fn an_ambiguous_number_names_the_setting_that_decides_it() {
    let file = "year;1;2\n2001;1,234;5\n2002;7;8\n";
    assert_refused(
        read_table(file, ""),
        &[
            "table.dat: line 2, column 2",
            "`1,234` is ambiguous",
            "decimal = \"comma\"",
        ],
    );
    assert_eq!(
        read_table(file, ", decimal = \"comma\"").unwrap().values[(0, 0)],
        1.234
    );
    assert_eq!(
        read_table(file, ", decimal = \"point\"").unwrap().values[(0, 0)],
        1234.0
    );
}

#[test]
fn a_file_that_could_be_misread_is_refused() {
    let cases: [(&str, &[&str]); 10] = [
        (
            "year,1,2\n2001,0,5,0,6\n2002,0,5,0,7\n",
            &["line 2", "5 cells", "decimal comma"],
        ),
        ("year,1,2\n2001,5,6\n2002,7\n", &["line 3", "Write NA"]),
        (
            "year,1,2\n2001,5,6\n2001,7,8\n",
            &["line 3", "duplicate: year 2001", "line 2"],
        ),
        (
            "year,1,2\n2001,5,-\n2002,7,8\n",
            &["line 2, column 3", "missing = [\"-\"]"],
        ),
        ("year,1,2\n2001,5,\"6\n2002,7,8\n", &["never closed"]),
        (
            "year,1,2,effort\n2001,5,6,9\n2002,7,8,9\n",
            &["column 4", "`effort`"],
        ),
        ("2001,5,6\n2002,7,8\n2003,9,9\n", &["no header"]),
        (
            "Title\n1 2\n2001 2003\n1 2\n1\n1 2\n3 4\n",
            &["expected 3 rows", "found 2"],
        ),
        (
            "Title\n1 2\n2001 2002\n1 3\n1\n1 2 3\n4 5\n",
            &["line 7", "expected 3 values, found 2"],
        ),
        ("", &["holds no table"]),
    ];
    for (file, parts) in cases {
        assert_refused(read_table(file, ""), parts);
    }
}

#[test]
fn a_table_with_gaps_is_not_taken_for_a_lowestoft_file() {
    let down = read_table("year\t1\t2\n2001\n2002\t\t5\n2003\t\t6\n2004\n", "").unwrap();
    assert_eq!((down.first_year, down.values[(1, 1)]), (2001, 5.0));
    let across = read_table("age\t2001\t2002\t2003\n1\t5\n2\t\t6\n3\t\t\t7\n4\n", "").unwrap();
    assert_eq!((across.first_year, across.values[(2, 2)]), (2001, 7.0));
}

#[test]
fn a_formula_gives_its_saved_value_and_is_refused_without_one() {
    let read = |cell: &str| {
        let header = "<row><c t=\"str\"><v>year</v></c><c><v>1</v></c></row>";
        let sheet = format!(
            "<worksheet><sheetData>{header}<row><c><v>2001</v></c>{cell}</row></sheetData></worksheet>"
        );
        read_table(pack_sheet(sheet.as_bytes()), "")
    };
    assert_eq!(
        read("<c><f>2*3</f><v>6</v></c>").unwrap().values.values(),
        [6.0]
    );
    assert!(read("<c t=\"str\"><f>T(1)</f><v></v></c>").unwrap().values[(0, 0)].is_nan());
    for cell in [
        "<c><f>2*3</f></c>",
        "<c><f>2*3</f><v/></c>",
        "<c><f t=\"shared\" ref=\"B2:B1048576\" si=\"4000000000\">2*3</f></c>",
    ] {
        assert_refused(read(cell), &["cell B2", "no saved value"]);
    }
}
