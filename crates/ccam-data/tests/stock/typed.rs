//! Headings and years as people type them, and one error for one cause.

use crate::saving::pack_sheet;
use crate::support::{Folder, assert_refused, assert_says, read_table};

/// The first year, the first age and the values.
#[track_caller]
fn read(file: impl Into<Vec<u8>>, further: &str) -> String {
    let read = read_table(file, further).unwrap_or_else(|error| panic!("{}", error.plain()));
    format!(
        "{} {} {:?}",
        read.first_year,
        read.first_age,
        read.values.values()
    )
}

const CLEAN: &str = "1999 1 [5.0, 6.0, 7.0, 8.0]";

#[test]
fn years_and_seasons_are_read_down_and_across() {
    for (first, second) in [
        ("1999/00", "2000/01"),
        ("1999-2000", "2000–2001"),
        ("X1999.00", "X2000.01"),
        ("1999", "2000 (prelim.)"),
        ("1999a", "2000†"),
        ("Y1999", "Year 2000"),
        ("1999-06-15", "2000-06-14"),
    ] {
        assert_eq!(
            read(format!("Season,1,2\n{first},5,6\n{second},7,8\n"), ""),
            CLEAN
        );
        assert_eq!(
            read(format!("age,{first},{second}\n1,5,7\n2,6,8\n"), ""),
            CLEAN
        );
    }
    let warnings = read_table("year,1,2\n1974/75,5,6\n", "").unwrap().warnings;
    assert_says(&warnings[0], &["`1974/75` is 1974"]);
}

#[test]
fn headings_are_read() {
    for header in [
        "Year,1,+gp",
        "Year,1,>1",
        "Year,1,>=2",
        "Fishing year,1 yr,2 and older",
        "Year\\Age,Age group 1,2 wr",
    ] {
        assert_eq!(read(format!("{header}\n1999,5,6\n2000,7,8\n"), ""), CLEAN);
    }
    for header in ["f_AGE,f_YEAR,n", "AgeYears,SurveyYear,n", "age,season,n"] {
        assert_eq!(
            read(
                format!("{header}\n1,1999,5\n2,1999,6\n1,2000,7\n2,2000,8\n"),
                ""
            ),
            CLEAN
        );
    }
    assert_eq!(
        read("year,mean_age\n1999,5\n2000,6\n", ""),
        "1999 0 [5.0, 6.0]"
    );
    let with_units = "YEAR,f_AGE,n\n,years,kg\n1999,1,5\n1999,2,6\n2000,1,7\n2000,2,8\n";
    assert_eq!(read(with_units, ""), CLEAN);
    let flr = "age,year,unit,iter,data\nall,1999,unique,1,5\nall,2000,unique,1,6\n";
    assert_eq!(read(flr, ""), "1999 0 [5.0, 6.0]");
}

#[test]
fn lowestoft_rows_may_start_with_their_year() {
    let (table, survey) = (
        "Title\n1 2\n1999 2000\n1 2\n1\n",
        "Title\n101\nTrawl\n1999 2000\n1 1 0 1\n1 2\n",
    );
    assert_eq!(read(format!("{table}1999 5 6\n2000 7 8\n"), ""), CLEAN);
    assert_eq!(
        read(format!("{survey}1999 2 10 12\n2000 1 7 8\n"), ""),
        CLEAN
    );
    assert_eq!(read(format!("{survey}1999 5 6\n2000 7 8\n"), ""), CLEAN);
    let shifted = table.replace("2000", "2002") + "2000 5 6\n2001 5 6\n2002 5 6\n2003 5 6\n";
    assert_refused(
        read_table(shifted, ""),
        &["line 6", "has 2000 where the header gives 1999"],
    );
}

#[test]
fn indices_of_ssb_in_the_layout_of_ica_are_read() {
    let expected = "1999 0 [5.0, NaN, 7.0]";
    let rows = "1999 900 1 5\n2000 -11 2 -11\n2001 -11 3 7\n";
    assert_eq!(
        read(
            format!("SSB\n2 3 2\n'YEAR' 'VPA' 'MLAI' 'Eggs'\n{rows}"),
            ", fleet = \"eggs\""
        ),
        expected
    );
    assert_eq!(
        read(
            format!("SSB\n2 3 2\n{rows}MLAI\nEgg survey\n"),
            ", column = \"egg survey\""
        ),
        expected
    );
    assert_eq!(
        read("SSB\n1 3 2\n1999 1 5\n2000 1 -1\n2001 1 7\n", ""),
        expected
    );
    assert_refused(
        read_table(format!("SSB\n2 4 2\n{rows}"), ""),
        &["the header has 4 years"],
    );
    // R writes ages without a heading for the years.
    assert_eq!(
        read("1 2 3\n1999 5 6 7\n2000 5 6 7\n", ""),
        "1999 1 [5.0, 6.0, 7.0, 5.0, 6.0, 7.0]"
    );
}

#[test]
fn a_range_picks_one_table_of_a_sheet() {
    let text = "notes,,,,,\n,year,1,2,year,1\n,1999,5,6,1999,x\n,2000,7,8,2000,2\n,year,1,2,,\n";
    let row = |line: &str| {
        let cells: Vec<String> = line
            .split(',')
            .map(|cell| format!("<c t=\"str\"><v>{cell}</v></c>"))
            .collect();
        format!("<row>{}</row>", cells.concat())
    };
    let rows: String = text.lines().map(row).collect();
    let workbook =
        pack_sheet(format!("<worksheet><sheetData>{rows}</sheetData></worksheet>").as_bytes());
    for range in ["B2:D4", "$b$2:$d$4", "'Data'!B2:D4"] {
        assert_eq!(
            read(workbook.clone(), &format!(", range = \"{range}\"")),
            CLEAN
        );
    }
    assert_eq!(read(text, ", range = \"B2:D4\""), CLEAN);
    for (range, message) in [
        ("E2:F", "cell F3"),
        ("H1:K9", "are empty"),
        ("D4:B2", "not a range"),
        ("Other!B2:D4", "no sheet is named"),
    ] {
        assert_refused(
            read_table(workbook.clone(), &format!(", range = \"{range}\"")),
            &[message],
        );
    }
}

#[test]
fn one_cause_gives_one_error() {
    let rows = |row: &str| {
        (2001..2031)
            .map(|year| row.replace('Y', &year.to_string()) + "\n")
            .collect::<String>()
    };
    let cases = [
        (
            format!("year,1,2\n{}", rows("Y,-,-")),
            "",
            "found `-` (and likewise 59 more)",
        ),
        (
            format!("year,1,2\n{}", rows("Y,5 t,Y t")),
            "",
            "likewise 59 more",
        ),
        (
            format!("year;1;2\n{}", rows("Y;1,234;5,678")),
            "",
            "is ambiguous",
        ),
        (
            format!("year,1,2\n{}", rows("Y-2040,5,6")),
            "",
            "expected a year, found `2001-2040`",
        ),
        (
            format!("year,1,2\n{}201,5,6\n", rows("Y,5,6")),
            "",
            "four digits, found `201`",
        ),
        (format!("year,1,1\n{}", rows("Y,5,6")), "", "also of age 1"),
        (
            format!("year class,1,2\n{}", rows("Y,5,6")),
            "",
            "year classes",
        ),
        (
            format!("year,grp,n\n{}", rows("Y,1,5\nY,2,6")),
            ", column = \"n\"",
            "If `grp` holds the ages",
        ),
        (
            format!("year,area,age,n\n{}", rows("Y,4T,1,5\nY,4R,1,6")),
            "",
            "where = { \"area\" = \"4T\" }",
        ),
        (
            format!("Title\n1 2\n2001 2030\n1 3\n1\n{}", rows("5 6")),
            "",
            "found 2 (and likewise 29 more)",
        ),
    ];
    for (file, further, message) in cases {
        let error = read_table(file, further).unwrap_err().plain();
        assert_says(&error, &[message]);
        assert_eq!(error.matches("table.dat:").count(), 1, "{error}");
    }
    let slips = read_table("year,1,2\n2001,5o,6\n2002,7,8l\n", "");
    assert_refused(slips, &["`5o`", "`8l`"]);
    let short =
        Folder::fixture().with("weight.csv", "year,1,2,3,4,5\n01,1,2,3,4,5\n02,1,2,3,4,5\n");
    let error = short.read(&["biology.jan1_weight="]).unwrap_err().plain();
    assert_eq!(error.lines().count(), 2, "{error}");
    assert_says(&error, &["weight.csv", "four digits"]);
}
