//! ASAP files, and WHAM's parts in the stock file.

use crate::support::{Folder, assert_refused, assert_says, bare, in_repository};
use approx::assert_relative_eq;
use ccam_data::stock::{Centre, CompositionForm, CurveValue, Measure};
use ccam_data::{AsapImport, Files, Result, Stock, WhamVariant};

const CLIMATE: &str =
    "year,value,sd\n1998,0.3,0.2\n1999,-1,0.1\n2005,0.5,0.2\n2019,0.1,0.3\n2022,0.7,0.2\n";
const COVARIATE: &str = "covariate=[{ name = 'heat', values = { file = 'climate.csv', column = 'value' }, acts_on = 'mortality' }]";
const FROM_AGE_2: &str = "ages=[2, 5]; selectivity.block3.fixed={ age3 = 1 }; fleet.1.catch.weight=1; \
    fleet.2.catch.weight=1; index.2.weight=1; biology={ natural_mortality = 0.2, maturity = 1, stock_weight = 1 }";

fn text() -> String {
    std::fs::read_to_string(in_repository("fixtures/asap/simulated.dat")).unwrap()
}

/// The file, with the first place that has one text changed to another.
#[track_caller]
fn edited(from: &str, to: &str) -> String {
    assert!(text().contains(from), "the file has no `{from}`");
    text().replacen(from, to, 1)
}

fn import(text: &str) -> Result<AsapImport> {
    AsapImport::parse(
        "stock.dat".as_ref(),
        text.as_bytes(),
        &WhamVariant::default(),
    )
}

fn folder_of(import: AsapImport) -> Folder {
    let files = import
        .files
        .into_iter()
        .map(|(name, text)| (name, text.into_bytes()));
    Folder(files.collect()).with("climate.csv", CLIMATE)
}

fn read(overrides: &[&str]) -> Result<Stock> {
    folder_of(import(&text())?).read(overrides)
}

fn of_variant(change: impl Fn(&mut WhamVariant)) -> Result<Stock> {
    let mut variant = WhamVariant::default();
    change(&mut variant);
    folder_of(AsapImport::parse(
        "stock.dat".as_ref(),
        text().as_bytes(),
        &variant,
    )?)
    .read(&[])
}

#[track_caller]
fn assert_reads_back(stock: &Stock) {
    stock.validate().unwrap();
    let files = stock.to_files("");
    let again = Stock::parse(&files[0].1, Files::in_memory(files.clone()));
    assert_eq!(bare(again.unwrap()), bare(stock.clone()), "{}", files[0].1);
}

#[test]
fn an_import_has_the_files_fleets_indices_and_selectivities() {
    let stock = read(&[]).unwrap();
    assert_eq!(
        (
            stock.first_year,
            stock.years,
            stock.first_age,
            stock.ages,
            stock.fbar_ages
        ),
        (2001, 20, 1, 5, (2, 3))
    );
    assert_eq!(
        stock.biology.jan1_weight.row(3),
        [0.05, 0.25, 0.55, 0.95, 1.5]
    );
    assert_eq!(stock.biology.f_before_spawning[(0, 0)], 0.25);
    let ([trawl, net], [spring, autumn]) = (&stock.fleets[..], &stock.indices[..]) else {
        panic!("expected two fleets, and the two indices that are used");
    };
    assert_eq!([&net.name, &autumn.name], ["Gill net", "Autumn biomass"]);
    assert_eq!(trawl.separable.curves, [[0; 10], [1; 10]].concat());
    assert_eq!(net.closed[..3], [true, true, false]);
    assert_relative_eq!(net.total_errors.given_sd[5], 0.099_751_345, epsilon = 1e-9);
    // No sample of the nets has age 1.
    assert_eq!(stock.selectivities[2].values[0], CurveValue::Given(0.0));
    assert!(!net.fishing.catches(0));
    assert_eq!(
        (spring.measures, spring.timing),
        (Measure::TotalNumbers, 0.25)
    );
    assert_eq!(
        (autumn.measures, autumn.timing),
        (Measure::TotalBiomass, 0.75)
    );
    assert!(spring.values[(12, 0)].is_nan() && !stock.has_index_composition(spring, 12));
    // 38 Fs, 5 first numbers, 9 of selectivity, 2 catchabilities, mean recruitment and 2 SDs.
    assert_eq!(stock.parameter_names().len() - stock.fixed.len(), 57);
}

#[test]
fn comments_and_line_breaks_do_not_matter() {
    let text = text();
    let (numbers, names) = text.split_once("-23456").unwrap();
    let numbers: Vec<&str> = numbers
        .lines()
        .filter(|line| !line.starts_with('#'))
        .collect();
    let flat = format!(
        "{}\t-23456{}",
        numbers.join("\t"),
        names.replace("#$", "").replace('\n', "\r\n")
    );
    assert_eq!(import(&flat).unwrap().files, import(&text).unwrap().files);
}

#[test]
fn a_file_that_is_cut_short_or_miscounted_is_refused_with_its_field_and_line() {
    let text = text();
    let lines: Vec<&str> = text.lines().collect();
    let end = lines.iter().position(|line| *line == "-23456").unwrap();
    for line in (0..=end).filter(|&line| !lines[line].starts_with('#')) {
        assert_refused(
            import(&lines[..line].join("\n")),
            &["stock.dat: line ", "the file ends after"],
        );
        let (mut lost, mut doubled) = (lines.clone(), lines.clone());
        lost.remove(line);
        doubled.insert(line, "1");
        for changed in [lost, doubled] {
            assert_refused(import(&changed.join("\n")), &["stock.dat: line "]);
        }
    }
    assert_refused(
        import(&lines[..20].join("\n")),
        &["line 20: natural mortality: the file ends after 30 of its 100 numbers"],
    );
    assert_refused(
        import(&edited("0.4 0.3 0.25", "0.4 0.25")),
        &["line 15 has 4 numbers of natural mortality, whose rows have 5"],
    );
    assert_refused(
        import(&edited("0 0.4 0.9 1 1\n", "")),
        &["maturity runs on past the comment before line 60"],
    );
    assert_refused(
        import(&edited("0.4 0.3", "0,4 0.3")),
        &["line 15: natural mortality: expected a number, found `0,4`"],
    );
    assert_refused(
        import(&edited("4 -1 10", "-1 -1 10")),
        &[
            "a month from 1 to 12 for index Spring survey",
            "mean over the year",
        ],
    );
}

#[test]
fn what_an_import_leaves_out_or_changes_is_noted() {
    for (from, to, note) in [
        (
            "fleet 1\n0 0 0 0 0 0",
            "fleet 1\n0 0 0 0 0 9",
            "fleet Trawl has discards",
        ),
        (
            "# Fecundity option\n0",
            "# Fecundity option\n1",
            "the fecundity option is 1",
        ),
        ("# Its weighting\n1", "# Its weighting\n2", "the plain mean"),
        (
            "# First ages\n1 1",
            "# First ages\n1 2",
            "limits fleet Gill net to ages 2 to 5",
        ),
        (
            "fleets\n-1 -1 -1",
            "fleets\n2 -1 -1",
            "links index Spring survey to fleet 2",
        ),
        ("4 -1 10", "0 -1 10", "in month 0"),
        (
            "# Catch CVs\n0.05",
            "# Catch CVs\n0",
            "no CV above 0 in 2001",
        ),
        (
            "# Index 1\n2001",
            "# Index 1\n2000",
            "stand for 2001 name other years",
        ),
        ("2 -1 0 1\n0.3", "7 -1 0 1\n0.3", "a50 = 7 as 5"),
    ] {
        let changed = import(&edited(from, to)).unwrap();
        assert_says(&changed.notes.join("\n"), &[note]);
        folder_of(changed).read(&[]).unwrap();
        assert!(!import(&text()).unwrap().notes.join("\n").contains(note));
    }
}

#[test]
fn the_flags_choose_whams_variants() {
    let decoupled = of_variant(|variant| variant.correlation = "2dar1".into())
        .unwrap()
        .numbers;
    assert!(
        decoupled.survival.by_age.is_some()
            && decoupled.recruitment_by_year.is_some()
            && !decoupled.coupled
    );
    let coupled =
        of_variant(|variant| (variant.correlation, variant.coupled) = ("ar1_y".into(), true))
            .unwrap()
            .numbers;
    assert!(
        coupled.coupled
            && coupled.survival.by_age.is_none()
            && coupled.recruitment_by_year.is_none()
    );
    let corrected = of_variant(|variant| variant.bias_correct = true).unwrap();
    let centres = [
        corrected.process.recruitment_centre,
        corrected.process.survival_centre,
        corrected.fleets[1].total_errors.centre,
        corrected.indices[1].errors.options.centre,
    ];
    assert_eq!(centres, [Centre::Mean; 4]);
    let pooled = of_variant(|variant| variant.composition = "dirichlet-pool0".into()).unwrap();
    let ages = pooled.fleets[0].composition.as_ref().unwrap();
    assert_eq!(
        (ages.form, ages.pools_zeros),
        (CompositionForm::Dirichlet, true)
    );
    assert_refused(
        of_variant(|variant| {
            (variant.numbers, variant.correlation) = ("rec".into(), "ar1_a".into())
        }),
        &["ar1_a cannot be combined with numbers rec"],
    );
}

/// Stocks that have every part between them.
fn varied() -> Vec<Stock> {
    let mut stocks = vec![
        read(&[
            COVARIATE,
            "mortality={ mean = 'by-age', groups = [[1], [2, 3, 4, 5]], varies_by = 'year', correlated_by = 'year' }",
        ]),
        read(&[
            COVARIATE,
            "covariate.heat.acts_on=beta",
            "covariate.heat.process=random-walk",
            "covariate.heat.sd={ file = 'climate.csv', column = 'sd' }",
            "recruitment.model=beverton-holt",
        ]),
        read(&[
            "mortality.mean=constant",
            "numbers.first_year=equilibrium",
            "selectivity.block2.varies_by=age-and-year",
            "selectivity.block2.correlated_by=age",
        ]),
        read(&[
            "mortality.mean=from-weight",
            "selectivity.block3.varies_by=age",
            "selectivity.block1.form=double-logistic",
        ]),
        read(&[
            "index.1.composition.by_weight=true",
            "index.1.weight=[1, 2, 3, 4, 5]",
            "fleet.1.fishing.yearly_f=random",
        ]),
        read(&[
            "fleet.1.catch.total={ likelihood = 'censored', lower = 'catch_total_trawl.csv', upper = { file = 'catch_total_trawl.csv', times = 2 } }",
        ]),
        of_variant(|variant| (variant.correlation, variant.coupled) = ("2dar1".into(), true)),
        of_variant(|variant| {
            (variant.numbers, variant.correlation) = ("rec".into(), "ar1_y".into())
        }),
    ];
    stocks.extend(WhamVariant::NUMBERS.map(|numbers| {
        of_variant(|variant| (variant.numbers, variant.bias_correct) = (numbers.into(), true))
    }));
    stocks.extend(
        WhamVariant::COMPOSITIONS
            .map(|form| of_variant(|variant| variant.composition = form.into())),
    );
    stocks.into_iter().map(Result::unwrap).collect()
}

#[test]
fn every_part_is_written_and_read_back_even_after_an_edit() {
    for stock in varied() {
        assert_reads_back(&stock);
        assert_reads_back(&stock.peeled(11).unwrap());
        stock.without_index(0).unwrap().validate().unwrap();
        let mut longer = stock.clone();
        longer.push_year();
        longer.validate().unwrap();
        assert_eq!(longer.fleets[0].separable.curves[20], 1);
        let variances = &longer.indices[0]
            .errors
            .options
            .weights
            .as_ref()
            .unwrap()
            .values;
        assert_eq!(variances[(20, 0)], variances[(19, 0)]);
    }
}

#[test]
fn a_peel_drops_the_last_years_of_everything_and_what_only_they_had() {
    let stock = read(&[COVARIATE]).unwrap();
    let years = |stock: &Stock| {
        Vec::from_iter(
            stock.latent_covariates[0]
                .observations
                .iter()
                .map(|seen| seen.year),
        )
    };
    assert_eq!(years(&stock), [1998, 1999, 2005, 2019, 2022]);
    let peel = stock.peeled(2).unwrap();
    assert_eq!(years(&peel), [1998, 1999, 2005]);
    // This index ended in 2017, and keeps that year.
    assert_eq!(
        peel.indices[1].values[(16, 0)],
        stock.indices[1].values[(16, 0)]
    );
    let names = peel.parameter_names();
    assert!(names.contains("log_f_trawl_2018") && !names.contains("log_f_trawl_2019"));
    let early = stock.peeled(10).unwrap();
    assert_eq!(
        early.selectivities[early.fleets[1].separable.curves[0]].name,
        "block3"
    );
    let without = stock.without_index(0).unwrap();
    assert_eq!(
        without.selectivities[without.indices[0].selection.as_ref().unwrap().curve].name,
        "autumn_biomass"
    );
    assert_eq!(without.selectivities.len(), 4);
}

#[test]
fn the_ages_of_a_curve_are_real_ages_in_the_stock_file() {
    let older = read(&Vec::from_iter(FROM_AGE_2.split("; "))).unwrap();
    assert_eq!(
        older.selectivities[4].values,
        [CurveValue::Given(1.0), CurveValue::Given(0.3)]
    );
    assert_reads_back(&older);
}

#[test]
fn settings_that_cannot_work_are_refused_by_name() {
    for (overrides, message) in [
        (
            "numbers.recruits=parameters",
            "cannot be combined with a recruitment model",
        ),
        (
            "numbers.survival=exact; numbers.survival_correlated_by=age",
            "exact survival cannot be combined with correlated survival",
        ),
        (
            "numbers.coupled=true",
            "no effect without `survival_correlated_by`",
        ),
        (
            &format!(
                "{FROM_AGE_2}; recruitment.model=ricker; numbers.autocorrelated_recruits=true"
            ),
            "from the SSB at a lag of 2",
        ),
        (
            &format!("{COVARIATE}; covariate.heat.acts_on=beta"),
            "needs a Beverton-Holt curve",
        ),
        (
            &format!("{COVARIATE}; covariate.heat.sd=0"),
            "expected an SD above 0",
        ),
        (
            "mortality.mean=constant; biology.natural_mortality=0",
            "every given M to be above 0",
        ),
        (
            "mortality={ varies_by = 'age', correlated_by = 'year' }",
            "only along what they vary by",
        ),
        ("selectivity.block1.fixed.age3=1", "Its values are a50, k."),
        ("selectivity.block1.fixed.k=0", "expected a number above 0"),
        (
            "selectivity.block3.fixed.age3=1.5",
            "expected a number from 0 to 1",
        ),
        (
            "selectivity.block1.varies_by=age",
            "only a selectivity by age",
        ),
        (
            "index.1.selectivity=spring",
            "Did you mean `spring_survey`?",
        ),
        (
            "index.1.selectivity=",
            "unless the index has a `selectivity`",
        ),
        ("index.1.cv=0", "needs a CV above 0"),
        (
            "index.1.composition.sample_size=",
            "`sample_size` is missing",
        ),
        (
            "fleet.1.catch.likelihood=lognormal",
            "no effect beside [catch.composition]",
        ),
        (
            "fleet.1.catch.composition.pool_zeros=true",
            "no effect with this form",
        ),
        ("fleet.1.catch.total.sd=0.1", "no effect beside `cv`"),
        (
            "fleet.1.catch.composition=; fleet.1.fishing.blocks.1.selectivity=block3",
            "0 at different ages",
        ),
    ] {
        assert_refused(read(&Vec::from_iter(overrides.split("; "))), &[message]);
    }
    let mut stock = of_variant(|variant| variant.correlation = "ar1_a".into()).unwrap();
    stock.process.heavy_tails = vec![0.1; 5];
    assert_refused(
        stock.validate(),
        &["correlated survival cannot be combined with heavy tails"],
    );
}
