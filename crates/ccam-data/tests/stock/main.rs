//! Stock files, read and written.

#[test]
#[ignore = "needs ../shared"]
fn the_published_mackerel_files_are_read() {
    for year in [2018, 2020] {
        let path = format!(
            "{}/../../../shared/data/mackerel-{year}/stock.toml",
            env!("CARGO_MANIFEST_DIR")
        );
        let stock = ccam_data::Stock::read(path, &Default::default()).unwrap();
        assert_eq!(
            (stock.first_year, stock.last_year(), stock.ages),
            (1968, year, 10)
        );
        assert_eq!(stock.provenance.warnings, [""; 0]);
    }
}
