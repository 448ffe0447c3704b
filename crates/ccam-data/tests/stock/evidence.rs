//! Which file of a folder is taken for what.

use crate::drafts::{drafted, import, renamed, sam};
use crate::support::{Folder, assert_refused, assert_says};
use ccam_data::{Draft, Result, Stock};

const TABLES: [&str; 7] = ["cn", "cw", "sw", "nm", "mo", "pf", "pm"];

fn init(folder: &Folder) -> Result<Stock> {
    drafted(folder, Draft::of_folder, &[]).map(|(stock, _)| stock)
}

fn choices(folder: &Folder) -> String {
    let folder = folder.on_disk();
    Draft::of_folder(folder.path(), folder.path())
        .unwrap()
        .choices
        .join("\n")
}

/// The folder with another title and type code in one file.
fn headed(folder: Folder, name: &str, title: &str, code: u8) -> Folder {
    let body = folder.text(name).splitn(3, '\n').nth(2).unwrap().to_owned();
    folder.with(name, format!("{title}\n1 {code}\n{body}"))
}

/// The folder with nothing in its headers to tell the files apart.
fn without_headers() -> Folder {
    let blank = |folder, table: &&str| headed(folder, &format!("{table}.dat"), "Simulated", 2);
    TABLES.iter().fold(sam(), blank)
}

fn swapped(folder: Folder, one: &str, other: &str) -> Folder {
    let (first, second) = (folder.0[one].clone(), folder.0[other].clone());
    folder.with(one, second).with(other, first)
}

/// The tables as `t2.txt` to `t8.txt`, titled alike, and an index of these numbers.
fn numbered(order: [u8; 8]) -> Folder {
    let totals = format!("Simulated\n1 1\n2001 2020\n1 5\n5\n{}", "1000\n".repeat(20));
    let mut folder = sam().with("t1.txt", totals);
    for (code, table) in (2..).zip(TABLES) {
        let (text, name) = (
            folder.0.remove(&format!("{table}.dat")).unwrap(),
            format!("t{code}.txt"),
        );
        folder = headed(folder.with(&name, text), &name, "Simulated", code);
    }
    let list = order.map(|number| format!("t{number}.txt\n")).concat();
    folder.with("stock.idx", format!("Stock\n1\n{list}"))
}

#[test]
fn swapped_files_stop_a_draft() {
    let cases = [
        (sam(), "cw.dat", "sw.dat", "it holds stock weights"),
        (sam(), "pf.dat", "pm.dat", "it holds M before spawning"),
        (without_headers(), "nm.dat", "mo.dat", "as maturity does"),
        (
            without_headers(),
            "cn.dat",
            "cw.dat",
            "this holds catch numbers, but its values",
        ),
    ];
    for (folder, one, other, reason) in cases {
        let folder = swapped(folder, one, other);
        assert_refused(init(&folder), &[one, reason]);
        assert_refused(import(&folder), &[one, reason]);
    }
    let overwritten = sam().with("mo.dat", sam().text("pm.dat"));
    assert_refused(init(&overwritten), &["mo.dat", "has the values of pm.dat"]);
}

#[test]
fn copied_headers_and_wrong_codes_do_not() {
    let expected = init(&sam()).unwrap();
    assert_eq!(init(&without_headers()).unwrap(), expected);
    let copied = headed(sam(), "pf.dat", "Natural mortality", 5);
    let (stock, notes) = drafted(&copied, Draft::of_folder, &[]).unwrap();
    assert_eq!(stock, expected);
    assert_says(
        &notes,
        &["pf.dat is taken for the F before spawning, though"],
    );
    let (stock, notes) = import(&sam().with("sw.dat", sam().text("cw.dat"))).unwrap();
    assert_eq!(
        stock.biology.stock_weight.row(0),
        stock.fleets[0].weight.row(0)
    );
    assert!(!notes.contains("is taken for"), "{notes}");
}

#[test]
fn an_index_is_followed_unless_its_files_contradict_it() {
    let (expected, usual) = (init(&sam()).unwrap(), [1, 2, 3, 4, 5, 6, 7, 8]);
    let miscoded = headed(numbered(usual), "t4.txt", "Simulated", 3);
    for folder in [
        numbered(usual),
        numbered([2, 3, 4, 5, 6, 7, 8, 1]),
        miscoded,
    ] {
        assert_eq!(init(&folder).unwrap(), expected);
    }
    assert_refused(
        init(&numbered([1, 2, 4, 3, 5, 6, 7, 8])),
        &["type codes disagree", "t4.txt, t3.txt"],
    );
    let twice = init(&numbered([1, 2, 3, 3, 5, 6, 7, 8])).unwrap();
    assert_eq!(
        twice.biology.stock_weight.row(0),
        twice.fleets[0].weight.row(0)
    );
}

#[test]
fn landings_never_pass_for_the_catch_in_silence() {
    let numbers =
        |title: &str, row: &str| format!("{title}\n2001 2020\n1 5\n1\n{}", row.repeat(20));
    let landings = renamed(without_headers(), |name| name.replace("cn.", "lanum."));
    let (_, notes) = drafted(&landings, Draft::of_folder, &[]).unwrap();
    assert_says(&notes, &["lanum.dat is of the landings alone"]);
    let discards = numbers("Discards\n1 22", "9 5 0 0 0\n");
    assert_refused(
        init(&landings.with("dinum.dat", discards)),
        &["no file holds the catch"],
    );
    let more = numbers("Landings\n1 2", "9000 9000 9000 9000 9000\n");
    assert_refused(
        init(&sam().with("lanum.dat", more)),
        &["fewer fish than the landings"],
    );

    let list =
        "Stock\n1\nt1.txt\nt2.txt\nt3.txt\nt4.txt\nt5.txt\nt6.txt\nt7.txt\nt8.txt\nall.txt\n";
    let whole = numbered([1; 8])
        .with("stock.idx", list)
        .with("all.txt", sam().text("cn.dat"));
    let whole = headed(whole, "all.txt", "Simulated", 25)
        .with("t2.txt", numbers("Simulated\n1 2", "5 4 3 2 1\n"));
    assert_eq!(init(&whole).unwrap(), init(&sam()).unwrap());
}

#[test]
fn the_names_and_folders_of_taf_are_known() {
    let taf = [
        "catage", "wcatch", "wstock", "natmort", "maturity", "propf", "propm",
    ];
    let named = renamed(without_headers(), |name| {
        let table = TABLES
            .iter()
            .position(|table| name.starts_with(&format!("{table}.")));
        table.map_or(name.into(), |table| format!("data/{}.csv", taf[table]))
    });
    let named = named
        .with("data/wlandings.csv", "Year,1,2\n2001,1,2\n")
        .with("data/catage_full.csv", "Year,1,2\n2001,1,2\n");
    assert_eq!(init(&named).unwrap(), init(&sam()).unwrap());
    assert_says(
        &choices(&named),
        &[
            "Used data/wstock.csv: stock weights, by its name.",
            "Not used data/wlandings.csv: landed weights; the whole catch",
            "Not used data/catage_full.csv: perhaps catch numbers, but data/catage.csv",
        ],
    );
    let sources = renamed(sam(), |name| format!("bootstrap/data/{name}"));
    assert_eq!(import(&sources).unwrap(), import(&sam()).unwrap());
}

#[test]
fn copies_are_passed_over_and_no_survey_counts_twice() {
    let (expected, older) = (
        init(&sam()).unwrap(),
        sam().text("survey.dat").replace('7', "8"),
    );
    for name in [
        "survey.dat~",
        "#survey.dat#",
        "survey.bak",
        "survey - Copy.dat",
        "survey (1).dat",
        "survey_old.dat",
    ] {
        let folder = sam().with(name, older.clone());
        assert_eq!(init(&folder).unwrap(), expected, "{name}");
        assert_says(&choices(&folder), &[&format!("Not used {name}: a backup.")]);
    }
    assert_eq!(
        init(&sam().with("tuning.txt", sam().text("survey.dat"))).unwrap(),
        expected
    );
    assert_refused(
        init(&sam().with("survey2019.dat", older)),
        &["both hold survey spring_trawl"],
    );
}

#[test]
fn a_table_of_another_stock_is_only_suggested() {
    let other = renamed(sam(), |name| match name {
        "nm.dat" => "haddock_nm.dat".into(),
        _ => format!("cod_{name}"),
    });
    assert_refused(init(&other), &["`natural_mortality` is missing"]);
    assert_says(
        &choices(&other),
        &["Not used haddock_nm.dat: perhaps natural mortality"],
    );
}

#[test]
fn an_index_that_lists_surveys_leaves_out_the_others() {
    let folder = numbered([1, 2, 3, 4, 5, 6, 7, 8])
        .edit("stock.idx", "t8.txt\n", "t8.txt\nsurvey.dat\n")
        .with("trial.dat", sam().text("survey.dat").replace('7', "8"));
    assert_eq!(init(&folder).unwrap(), init(&sam()).unwrap());
    assert_says(
        &choices(&folder),
        &["Not used trial.dat: surveys, but not listed"],
    );
}
