//! On random model forms, a projection without noise is the fit's model carried on.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam_data::{Files, Settings, Stock};
use ccam_fit::{Fit, FitOptions, Simulation};
use ccam_model::{Model, Part, Role};
use ccam_project::{Advice, OperatingModel, Place, Projection};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use std::sync::Arc;

const FORMS: u64 = 60;
pub(super) const YEARS: usize = 16;

/// A fit of a random form, with what was done to its last years.
pub(super) struct Case {
    pub(super) fit: Arc<Fit>,
    /// The number of years with catch data, closed ones included.
    pub(super) fished_years: usize,
    /// The position of the last year with any fishing.
    pub(super) fishing_row: usize,
}

fn true_value(role: Role, is_curve: bool) -> f64 {
    match role {
        Role::Productivity if is_curve => 1.5,
        Role::Productivity => 11.0,
        Role::DensityDependence => -11.0,
        Role::Selectivity => -0.5,
        Role::FishingCorrelation => 0.5,
        _ => -2.0,
    }
}

pub(super) fn case(seed: u64) -> Case {
    let rng = &mut rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    let (first, survey_years, moratorium) = (
        rng.random_range(0..=2),
        rng.random_range(0..=3),
        rng.random_range(0..=1),
    );
    let (fished_years, full) = (YEARS - survey_years, first + 2);
    let recruitment = *["beverton-holt", "ricker", "mean", "random-walk"]
        .choose(rng)
        .unwrap();
    let fleets: Vec<String> = (0..rng.random_range(1..=3))
        .map(|fleet| {
            let closed = match fleet > 0 && rng.random_bool(0.5) {
                true => 10..YEARS,
                false => fished_years - moratorium..fished_years,
            };
            let closed: Vec<usize> = closed.map(|row| 2001 + row).collect();
            let weight: Vec<f64> = (0..5).map(|age| 0.2 + 0.12 * f64::from(age + fleet)).collect();
            let model = match rng.random_bool(0.5) {
                true => format!("model = 'separable', fully_selected_from = {full}"),
                false => "model = 'at-age'".into(),
            };
            format!("{{ name = 'fleet{fleet}', fishing = {{ {model}, closed_years = {closed:?} }}, catch.weight = {weight:?} }}")
        })
        .collect();
    let measures = [
        "'ssb'",
        "'fishable-biomass'",
        "'egg-production', timing = 0.4",
        "'total-biomass', timing = 0.7",
    ];
    let points = ["basis = 'spawning'", "spr_weight = 'jan1'"];
    let text = format!(
        "first_year = 2001\nlast_year = {}\nages = [{first}, {}]\nfbar_ages = [{full}, {}]\nplus_group = {}
         recruitment.model = '{recruitment}'\nfleet = [{}]\nreference_points.{}
         index = [{{ name = 'ages', measures = 'numbers-at-age', timing = 0.5 }}, {{ name = 'all', measures = {} }}]
         simulation = {{ recruits = 6e4, f = 0.1 }}
         [biology]\nnatural_mortality = [0.4, 0.3, 0.25, 0.2, 0.2]\nmaturity = [{}, 0.5, 0.9, 1, 1]
         stock_weight = [0.15, 0.3, 0.45, 0.55, 0.7]\njan1_weight = [0.1, 0.24, 0.4, 0.52, 0.68]
         proportion_female = 0.5\nfecundity = [1, 2, 4, 6, 7]\nm_before_spawning = 0.4\nf_before_spawning = {}",
        2000 + YEARS, first + 4, full + 1, rng.random_bool(0.6), fleets.join(", "), points.choose(rng).unwrap(),
        measures.choose(rng).unwrap(), [0.0, 0.3].choose(rng).unwrap(), [0.0, 0.5].choose(rng).unwrap(),
    );
    let mut template = Stock::parse(&text, Files::in_memory([("none", "")])).unwrap();
    let is_curve = matches!(recruitment, "beverton-holt" | "ricker");
    let model = Model::new(&template).unwrap();
    let truth = model
        .parameters()
        .iter()
        .map(|(name, role)| (name.to_owned(), true_value(role, is_curve)));
    template.fixed = truth.collect();
    let mut stock = Simulation::of_template(&template, seed).unwrap().stock;
    for fleet in &mut stock.fleets {
        for row in (0..YEARS).filter(|&row| row >= fished_years || fleet.closed[row]) {
            fleet.numbers.row_mut(row).fill(f64::NAN);
        }
    }
    stock.fixed.retain(|name, _| !name.starts_with("log_q"));
    let mut options = FitOptions::default();
    options.starts = Some(1);
    Case {
        fit: Arc::new(ccam_fit::fit(&stock, &options).unwrap()),
        fished_years,
        fishing_row: fished_years - moratorium - 1,
    }
}

pub(super) fn operating_model(fit: &Arc<Fit>, text: &str, years: usize) -> OperatingModel {
    let settings = Settings::parse("study.toml", text, Files::in_folder(".")).unwrap();
    let place = Place::new(&settings, "");
    OperatingModel::new(
        &settings.deserialize().unwrap(),
        Some(Arc::clone(fit)),
        years,
        &place,
    )
    .unwrap()
}

pub(super) fn quantity(model: &OperatingModel, values: &[f64], name: &str) -> f64 {
    values[model
        .quantities()
        .iter()
        .position(|known| known == name)
        .unwrap()]
}

/// The residuals of a year's survival and recruitment, or else of its indices.
fn residuals(
    model: &Model,
    year: usize,
    states: &[f64],
    parameters: &[f64],
    of_indices: bool,
) -> Vec<f64> {
    let terms = model
        .terms(year, states, parameters)
        .into_iter()
        .filter(|term| match term.part {
            Part::Survival | Part::Recruitment { .. } => !of_indices,
            Part::Index(_) => of_indices,
            _ => false,
        });
    let members = terms
        .flat_map(|term| term.members)
        .filter(|member| member.present > 0.0);
    members
        .map(|member| member.actual - member.predicted)
        .collect()
}

/// Lays a projection under a changing F into the fit's model as further states and data.
fn assert_continues_the_fit(
    Case {
        fit,
        fished_years,
        fishing_row,
    }: &Case,
) {
    let multipliers = [1.0, 0.3, 2.0, 0.7, 1.5, 1.0, 0.5];
    let has_memory = fit.parameter("log_alpha").is_some();
    let text = format!(
        "noise = false\n{}",
        if has_memory {
            "recruitment.rho = 0"
        } else {
            ""
        }
    );
    let truth = operating_model(fit, &text, multipliers.len());
    assert_eq!(truth.record.next_year(), fit.stock.year(*fished_years));
    let (future, mut values) = (truth.future(0, 0), vec![0.0; truth.quantities().len()]);
    let mut projection = Projection::start(&truth, &future, &mut values);

    let parameters: Vec<f64> = fit
        .parameters
        .iter()
        .map(|parameter| parameter.estimate)
        .collect();
    let fitted: Vec<f64> = (0..YEARS)
        .flat_map(|row| [fit.log_n.row(row), fit.log_f.row(row)].concat())
        .collect();
    let (mut stock, ages) = (fit.stock.clone(), fit.stock.ages);
    let mut states = fitted[..fished_years * fitted.len() / YEARS].to_vec();
    let fbar = fit.series(ccam_fit::Quantity::Fbar)[*fishing_row]
        .unwrap()
        .value;
    let mut projected = Vec::new();
    for (row, times) in (*fished_years..).zip(multipliers) {
        projection
            .step(&Advice::F(times * fbar), &mut values)
            .unwrap();
        if row == stock.years {
            stock.push_year();
        }
        stock
            .fleets
            .iter_mut()
            .for_each(|fleet| fleet.closed[row] = fleet.closed[*fishing_row]);
        for (index, (_, seen)) in stock.indices.iter_mut().zip(&projection.record().indices) {
            index.values.row_mut(row).copy_from_slice(seen.row(row));
        }
        states.extend(projection.at_age().take(ages).map(f64::ln));
        states.extend(
            fit.log_f
                .row(*fishing_row)
                .iter()
                .map(|log_f| log_f + f64::ln(times)),
        );
        projected.push((row, values.clone()));
    }

    let (before, after) = (Model::new(&fit.stock).unwrap(), Model::new(&stock).unwrap());
    for (row, values) in projected {
        let series = after.series(row, &states, &parameters);
        for (name, expected) in [
            ("ssb", series.ssb),
            ("ssb_jan1", series.ssb_jan1),
            ("catch", series.catch),
            ("fbar", series.fbar),
            ("total_biomass", series.total_biomass),
        ] {
            assert_relative_eq!(
                quantity(&truth, &values, name),
                expected,
                max_relative = 1e-9
            );
        }
        if row < YEARS {
            assert_relative_eq!(
                series.recruits,
                fit.log_n[(row, 0)].exp(),
                max_relative = 1e-9
            );
            // Survival comes first, and keeps the fit's errors while the fit lasts.
            let own = residuals(&before, row, &fitted, &parameters, false);
            let kept = if row + 1 < YEARS {
                own[..ages - 1].to_vec()
            } else {
                vec![0.0; ages - 1]
            };
            assert_abs_diff_eq!(
                &residuals(&after, row, &states, &parameters, false)[..ages - 1],
                &kept[..],
                epsilon = 1e-9
            );
            continue;
        }
        let [process, indices] = [false, true]
            .map(|of_indices| residuals(&after, row, &states, &parameters, of_indices));
        assert_eq!(indices.len(), ages + 1);
        assert!(row + 2 >= stock.years || process.len() == ages);
        assert!(
            process
                .iter()
                .chain(&indices)
                .all(|residual| residual.abs() < 1e-6),
            "{row}: {process:?} {indices:?}"
        );
    }
}

/// Gives the number of equilibria that were checked.
pub(super) fn assert_settles(fit: &Arc<Fit>) -> usize {
    let points = ccam_project::reference_points(fit).unwrap();
    let ssb = if points.basis == ccam_data::stock::SsbBasis::January {
        "ssb_jan1"
    } else {
        "ssb"
    };
    let cases = [
        (
            "recruitment.model = 'mean'\nrecruitment.rho = 0",
            "f40",
            vec![(ssb, "ssb_f40"), ("recruits", "mean_recruits")],
        ),
        ("", "fmsy", vec![(ssb, "ssb_msy"), ("catch", "msy")]),
    ];
    let mut checked = 0;
    for (recruitment, f, pairs) in cases {
        let Some(f) = points.get(f) else { continue };
        let truth = operating_model(
            fit,
            &format!("noise = false\nmax_f = 50\n{recruitment}"),
            600,
        );
        let (future, mut values) = (truth.future(0, 0), vec![0.0; truth.quantities().len()]);
        let mut projection = Projection::start(&truth, &future, &mut values);
        (0..600).for_each(|_| projection.step(&Advice::F(f.value), &mut values).unwrap());
        for (name, point) in pairs {
            assert_relative_eq!(
                quantity(&truth, &values, name),
                points.get(point).unwrap().value,
                max_relative = 1e-6
            );
        }
        checked += 1;
    }
    checked
}

#[test]
fn a_projection_continues_the_fit_and_settles_on_its_reference_points() {
    let mut equilibria = 0;
    for seed in 0..FORMS {
        println!("form {seed}");
        let case = case(seed);
        assert_continues_the_fit(&case);
        equilibria += assert_settles(&case.fit);
    }
    assert!(equilibria as u64 > FORMS * 5 / 4, "{equilibria}");
}

#[test]
fn the_years_after_the_last_catch_are_drawn_with_the_errors_of_the_fit() {
    let Case {
        fit, fished_years, ..
    } = (0..)
        .map(case)
        .find(|case| case.fished_years == YEARS - 3)
        .unwrap();
    let truth = operating_model(&fit, "", 3);
    let (mut values, mut logs) = (
        vec![0.0; truth.quantities().len()],
        [(); 3].map(|()| Vec::new()),
    );
    for replicate in 0..4000 {
        let future = truth.future(0, replicate);
        let mut projection = Projection::start(&truth, &future, &mut values);
        for logs in &mut logs {
            projection.step(&Advice::Tac(100.0), &mut values).unwrap();
            logs.push(quantity(&truth, &values, "recruits").ln());
        }
    }
    for (logs, fitted) in logs
        .into_iter()
        .zip(&fit.series(ccam_fit::Quantity::Recruits)[fished_years..])
    {
        let ((mean, sd), fitted) = (super::harness::moments(logs), fitted.unwrap());
        assert_abs_diff_eq!(mean, fitted.value.ln(), epsilon = 1e-9);
        assert_relative_eq!(sd, fitted.log_se.unwrap(), max_relative = 0.05);
    }
}
