//! On random model forms, each further part of a fit goes on into reference points and projections.

use super::forms::{Case, YEARS, assert_settles, case, operating_model, quantity};
use super::harness::moments;
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam_data::stock::{
    ActsOn, CatchLikelihood, Centre, Composition, CompositionForm, CovariateObservation, CurveForm,
    CurveValue, Depensation, Fishing, IndexAges, LatentCovariate, Measure, MortalityMean,
    MortalityModel, OtherMeasure, RandomEffects, RecruitmentCurve, RecruitmentModel,
    RecruitmentPeriod, Selection, Selectivity, SelectivityBlock, SelectivityCurve, SelectivityForm,
    TableProcess, VaryBy, Weights,
};
use ccam_data::{Stock, YearAge};
use ccam_fit::{Fit, FitOptions};
use ccam_model::simulate::{draw_data, redraw_states};
use ccam_model::{Model, Part, StateTables};
use ccam_project::{Advice, OperatingModel, Projection, reference_points};
use rand::SeedableRng;
use std::sync::Arc;

const AGES: usize = 5;
const F: f64 = 0.2;

type Change = fn(&mut Stock);

fn made<T: Default>(fill: impl FnOnce(&mut T)) -> T {
    let mut value = T::default();
    fill(&mut value);
    value
}

/// Holds a parameter at a value, and gives its name.
fn held(stock: &mut Stock, name: &str, value: f64) -> String {
    stock.fixed.insert(name.into(), value);
    name.into()
}

fn mean_recruits(stock: &mut Stock) {
    stock.recruitment.model = RecruitmentModel::Mean;
    held(stock, "log_alpha", 11.0);
}

fn curve(stock: &mut Stock, form: CurveForm, depensation: Option<Depensation>, values: &[f64]) {
    let curve = RecruitmentCurve::new(form, depensation);
    (stock.recruitment.model, stock.recruitment.curve) =
        (RecruitmentModel::BevertonHolt, Some(curve));
    for (name, &value) in curve.parameters().into_iter().zip(values) {
        held(stock, name, value);
    }
}

fn correlated_survival(stock: &mut Stock, coupled: bool) {
    mean_recruits(stock);
    stock.numbers.survival.by_age = Some(held(stock, "atanh_rho_age", 0.6));
    stock.numbers.survival.by_year = Some(held(stock, "atanh_rho_year", 0.5));
    stock.numbers.coupled = coupled;
    stock.numbers.recruitment_by_year =
        Some(held(stock, "atanh_rho_recruits", 0.8)).filter(|_| !coupled);
    (
        stock.process.recruitment_centre,
        stock.process.survival_centre,
    ) = (Centre::Mean, Centre::Mode);
}

fn yearly_effects(stock: &mut Stock) -> Option<RandomEffects> {
    Some(made(|effects: &mut RandomEffects| {
        (effects.by, effects.sd) = (VaryBy::Year, held(stock, "log_sd_effects", -2.0));
        effects.correlations.by_year = Some(held(stock, "atanh_rho_effects", 0.7));
    }))
}

fn mortality(stock: &mut Stock, mean: MortalityMean, effects: Option<RandomEffects>) {
    let given = stock.biology.natural_mortality.clone();
    stock.mortality = Some(made(|model: &mut MortalityModel| {
        (model.given, model.mean, model.effects) = (given, mean, effects)
    }));
}

fn random_m(stock: &mut Stock) {
    let effects = yearly_effects(stock);
    mortality(stock, MortalityMean::Given, effects);
}

fn fitted_m(stock: &mut Stock) {
    stock.initial.insert("log_m".into(), -1.3);
    mortality(
        stock,
        MortalityMean::Fitted(vec!["log_m".into(); AGES]),
        None,
    );
}

fn covariate_on_recruits(stock: &mut Stock) {
    mean_recruits(stock);
    let seen = |year| made(|one: &mut CovariateObservation| (one.year, one.sd) = (year, Some(0.1)));
    let series = made(|series: &mut LatentCovariate| {
        (series.name, series.lag) = ("warmth".into(), 2);
        series.observations = (1999..=stock.last_year() + 1).map(seen).collect();
        (series.level, series.sd) = (
            held(stock, "level", 0.5),
            held(stock, "log_sd_warmth", -1.0),
        );
        series.correlation = Some(held(stock, "atanh_rho_warmth", 0.7));
        series.effect = Some((ActsOn::Alpha, held(stock, "effect", 0.8)));
    });
    stock.latent_covariates.push(series);
}

fn weight_processes(stock: &mut Stock) {
    let mut process = |name: &str, table: YearAge| {
        Some(made(|process: &mut TableProcess| {
            process.means = (0..AGES)
                .map(|age| held(stock, &format!("mean_{name}_{age}"), table[(0, age)].ln()))
                .collect();
            process.sd = held(stock, "log_sd_weight", -0.5);
            process.ties = vec![held(stock, "log_tie", 2.0); 2];
            process.observation_sd = vec![held(stock, "log_sd_weighed", -2.5); AGES];
            (process.observed, process.years_ahead) = (table, 3);
        }))
    };
    let table = YearAge::from_fn(YEARS, AGES, |_, age| 0.15 + 0.12 * age as f64);
    let (own, of_catch) = (process("stock", table.clone()), process("catch", table));
    (
        stock.biology.processes.stock_weight,
        stock.fleets[0].weight_process,
    ) = (own, of_catch);
    stock.biology.jan1_weight = stock.biology.stock_weight.clone();
}

fn composition(stock: &mut Stock, form: CompositionForm) -> Composition {
    made(|composition: &mut Composition| {
        (composition.form, composition.sample_size) = (form, vec![200.0; YEARS]);
        composition.dispersion =
            (form != CompositionForm::Multinomial).then(|| held(stock, "log_theta", 4.5));
    })
}

/// Gives the first fleet and the second index a logistic selectivity.
fn select(stock: &mut Stock, effects: Option<RandomEffects>) {
    let values = vec![
        CurveValue::Fitted(held(stock, "logit_a50", -0.3)),
        CurveValue::Given(0.6),
    ];
    stock
        .selectivities
        .push(made(|curve: &mut SelectivityCurve| {
            (curve.name, curve.form, curve.values, curve.effects) =
                ("gear".into(), SelectivityForm::Logistic, values, effects)
        }));
    let block = serde_json::json!({ "from_year": 0, "ages": vec![Selectivity::Full; AGES] });
    let blocks: Vec<SelectivityBlock> = vec![serde_json::from_value(block).unwrap()];
    stock.fleets[0].fishing = Fishing::Separable {
        sd: "log_sd_f_of_gear".into(),
        blocks,
    };
    stock.fleets[0].separable.curves = vec![0; YEARS];
    stock.indices[1].measures = Measure::TotalBiomass;
    stock.indices[1].selection = Some(Selection::default());
}

fn random_selectivity(stock: &mut Stock) {
    let effects = yearly_effects(stock);
    select(stock, effects);
}

/// Parts whose states a projection shows in full.
const SHOWN: [(&str, Change); 11] = [
    ("a Shepherd curve", |stock| {
        curve(stock, CurveForm::Shepherd, None, &[1.5, 11.0, 0.2]);
        stock.process.recruitment_centre = Centre::Mean;
    }),
    ("depensation", |stock| {
        curve(
            stock,
            CurveForm::BevertonHolt,
            Some(Depensation::Hyperbolic),
            &[1.8, -10.5, 7.0],
        );
        stock.process.recruitment_centre = Centre::Mode;
    }),
    ("autoregressive recruits", |stock| {
        curve(stock, CurveForm::Autoregressive, None, &[11.0, 0.8]);
        stock.recruitment.model = RecruitmentModel::Mean;
    }),
    ("periods", |stock| {
        mean_recruits(stock);
        let later = held(stock, "log_alpha_later", 10.0);
        stock
            .recruitment
            .periods
            .push(made(|period: &mut RecruitmentPeriod| {
                (period.from_year, period.log_alpha) = (7, later)
            }));
        stock.process.recruitment_centre = Centre::Mean;
    }),
    ("coupled errors", |stock| correlated_survival(stock, true)),
    ("errors apart", |stock| correlated_survival(stock, false)),
    (
        "given variances, and a fleet's own F before spawning",
        |stock| {
            mean_recruits(stock);
            let variances = made(|weights: &mut Weights| {
                (weights.values, weights.are_variances) = (YearAge::filled(YEARS, AGES, 0.16), true)
            });
            stock.indices[0].errors.options.weights = Some(variances);
            stock.indices[1].measures = Measure::Ssb;
            stock.fleets[0].f_before_spawning = Some(YearAge::filled(YEARS, AGES, 0.9));
        },
    ),
    ("variance links, shared", |stock| {
        mean_recruits(stock);
        stock.indices[0].errors.options.variance_links =
            vec![Some(held(stock, "log_link", -0.1)); AGES];
        let [own, other] = [1, 0].map(|index| stock.indices[index].errors.sd[0].clone());
        stock.shared.extend(own.zip(other));
    }),
    ("an index of Fbar", |stock| {
        mean_recruits(stock);
        (stock.indices[1].measures, stock.indices[1].other_measure) =
            (Measure::Catch, Some(OtherMeasure::Fbar));
        for year in (0..YEARS).filter(|&year| stock.fleets[0].closed[year]) {
            stock.indices[1].values[(year, 0)] = f64::NAN;
        }
    }),
    ("a selectivity curve", |stock| {
        mean_recruits(stock);
        select(stock, None);
    }),
    ("compositions", |stock| {
        mean_recruits(stock);
        select(stock, None);
        let ages = made(|ages: &mut IndexAges| {
            (ages.amounts, ages.composition) = (
                YearAge::filled(YEARS, AGES, 1.0),
                composition(stock, CompositionForm::Multinomial),
            )
        });
        stock.indices[1].selection = Some(made(|selection: &mut Selection| {
            selection.ages = Some(ages)
        }));
        let sd = (0..AGES)
            .map(|age| (age + 1 < AGES).then(|| "unused".into()))
            .collect();
        stock.fleets[0].likelihood = CatchLikelihood::Proportions { sd, zero: 0.5 };
        stock.fleets[0].composition = Some(composition(stock, CompositionForm::Dirichlet));
    }),
];

const OTHERS: [(&str, Change); 7] = [
    ("a hockey stick", |stock| {
        curve(
            stock,
            CurveForm::LogisticHockeyStick,
            None,
            &[0.8, 10.0, -1.0],
        )
    }),
    ("fixed effects and exact survival", |stock| {
        select(stock, None);
        stock.recruitment.model = RecruitmentModel::RandomWalk;
        stock.fleets[0].separable.yearly_f = Some("log_f".into());
        (stock.numbers.fixed_recruits, stock.numbers.exact_survival) = (true, true);
    }),
    ("fitted M", fitted_m),
    ("random M", random_m),
    ("random selectivity", random_selectivity),
    ("a covariate", covariate_on_recruits),
    ("weights as processes", weight_processes),
];

/// A random form with a part, simulated anew and fitted with nearly all its parameters known.
fn with_part(seed: u64, change: Change) -> Case {
    let plain = case(seed);
    let mut stock = plain.fit.stock.clone();
    stock.fixed = plain
        .fit
        .parameters
        .iter()
        .map(|one| (one.name.clone(), one.estimate))
        .collect();
    change(&mut stock);
    let model = Model::new(&stock).unwrap();
    let value = |name: &str| stock.fixed.get(name).or(stock.initial.get(name)).copied();
    let usual = |name: &str| {
        if name.starts_with("log_recruits") {
            11.0
        } else {
            -2.0
        }
    };
    let names = || model.parameters().iter().map(|(name, _)| name);
    let parameters: Vec<f64> = names()
        .map(|name| value(name).unwrap_or(usual(name)))
        .collect();
    let first = StateTables {
        log_f: YearAge::filled(YEARS, model.block() - AGES, -2.3),
        ..plain.fit.state_tables()
    };
    let rng = &mut rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    let states = redraw_states(&model, model.layout().states(&first), &parameters, rng);
    let mut drawn = draw_data(&model, &states, &parameters, rng);
    let all = names().map(str::to_owned).zip(parameters.iter().copied());
    // The SD of F's steps plays no part in a projection.
    (drawn.initial, drawn.fixed) = all.partition(|(name, _)| {
        value(name).is_none() || name.starts_with("log_sd_f") || name == "log_m"
    });
    Case {
        fit: Arc::new(fitted(&drawn)),
        ..plain
    }
}

#[track_caller]
fn fitted(stock: &Stock) -> Fit {
    let mut options = FitOptions::default();
    options.starts = Some(1);
    ccam_fit::fit(stock, &options).unwrap()
}

/// A replicate at a constant Fbar.
struct Run {
    /// Each year's numbers and then F at age.
    at_age: Vec<Vec<f64>>,
    values: Vec<Vec<f64>>,
    /// The fit's stock with the simulated data.
    stock: Stock,
}

fn run(truth: &OperatingModel, replicate: usize, years: usize) -> Run {
    let (future, mut now) = (
        truth.future(1, replicate),
        vec![0.0; truth.quantities().len()],
    );
    let mut projection = Projection::start(truth, &future, &mut now);
    projection.keep_samples();
    let (mut at_age, mut values) = (Vec::new(), Vec::new());
    for _ in 0..years {
        projection.step(&Advice::F(F), &mut now).unwrap();
        at_age.push(projection.at_age().collect());
        values.push(now.clone());
    }
    let (record, fit) = (projection.record(), truth.fit.as_ref().unwrap());
    Run {
        at_age,
        values,
        stock: record.extend(&fit.stock, record.next_year() - 1, false),
    }
}

/// Laid into the fit's model as further states and data, a projection has the model's own errors.
#[test]
fn the_simulated_years_of_each_part_have_standard_residuals() {
    const AHEAD: usize = 12;
    for (seed, (name, change)) in (0..).zip(SHOWN) {
        let Case {
            fit,
            fished_years,
            fishing_row,
        } = with_part(seed, change);
        let is_plain = fit.stock.process.recruitment_centre == Centre::Median
            && fit.stock.recruitment.curve.is_none();
        let truth = operating_model(
            &fit,
            if is_plain { "recruitment.rho = 0" } else { "" },
            AHEAD,
        );
        let parameters: Vec<f64> = fit.parameters.iter().map(|one| one.estimate).collect();
        let mut residuals = std::collections::BTreeMap::<String, Vec<f64>>::new();
        for replicate in 0..60 {
            // A pair's errors mirror each other, so only one of each counts.
            let Run {
                at_age,
                stock,
                values,
            } = run(&truth, 2 * replicate + replicate % 2, AHEAD);
            let model = Model::new(&stock).unwrap();
            let mut tables = fit.state_tables();
            let fbar = fit.series(ccam_fit::Quantity::Fbar)[fishing_row]
                .unwrap()
                .value;
            tables.log_n.truncate(fished_years);
            tables.log_f.truncate(fished_years);
            for now in &at_age {
                tables
                    .log_n
                    .push_year(&Vec::from_iter(now[..AGES].iter().map(|n| n.ln())));
                tables.log_f.push_year(&Vec::from_iter(
                    fit.log_f
                        .row(fishing_row)
                        .iter()
                        .map(|log_f| log_f + (F / fbar).ln()),
                ));
            }
            let states = model.layout().states(&tables);
            let ssb = quantity(&truth, &values[AHEAD - 1], "ssb");
            assert_relative_eq!(
                ssb,
                model.final_ssb(&states, &parameters),
                max_relative = 0.01
            );
            let rows = model
                .standardised(&states, &parameters)
                .into_iter()
                .flatten();
            for row in rows.filter(|row| row.place.year > YEARS && row.value.is_finite()) {
                let source = &model.sources()[row.place.source];
                if !matches!(source.part, Some(Part::FishingStep(_))) {
                    residuals
                        .entry(source.name.clone())
                        .or_default()
                        .push(row.value);
                }
            }
        }
        assert!(residuals.len() >= 4, "{name}: {:?}", residuals.keys());
        for (source, values) in residuals {
            let error = (values.len() as f64).sqrt().recip();
            let (mean, sd) = moments(values);
            assert!(
                mean.abs() < 4.0 * error && (sd - 1.0).abs() < 4.0 * error,
                "{name}: {source} has {mean} and {sd}"
            );
        }
    }
}

#[test]
fn each_part_settles_on_its_reference_points_and_is_assessed_again() {
    for (seed, (name, change)) in (20..).zip(SHOWN.into_iter().chain(OTHERS)) {
        println!("{name}");
        let Case { fit, .. } = with_part(seed, change);
        let points = reference_points(&fit).unwrap();
        assert!(points.get("lrp").unwrap().log_se.unwrap() > 0.0);
        // A part that varies goes on from its last value, and not from the mean of the last years.
        let varies = fit
            .other_states
            .keys()
            .any(|block| !block.starts_with("missing"));
        if !varies && fit.stock.recruitment.periods.is_empty() {
            let has_curve = fit.stock.recruitment.curve.is_some()
                && fit.stock.recruitment.model != RecruitmentModel::Mean;
            assert!(assert_settles(&fit) > usize::from(has_curve));
        }
        let Run { stock, values, .. } = run(&operating_model(&fit, "", 6), 0, 6);
        let found = fitted(&stock).series(ccam_fit::Quantity::Ssb)[stock.years - 1].unwrap();
        assert!((found.value / values[5][0]).ln().abs() < 4.0 * found.log_se.unwrap());
    }
}

/// A value of each of many replicates' last year, and of the year before.
fn far_ahead(truth: &OperatingModel, value: impl Fn(&[Vec<f64>]) -> f64) -> [Vec<f64>; 2] {
    let mut values = [Vec::new(), Vec::new()];
    for replicate in 0..1500 {
        let (future, mut now) = (
            truth.future(1, 2 * replicate + replicate % 2),
            vec![0.0; truth.quantities().len()],
        );
        let mut projection = Projection::start(truth, &future, &mut now);
        let years = (0..20).map(|_| {
            projection.step(&Advice::F(F), &mut now).unwrap();
            projection.at_age().collect()
        });
        let years: Vec<Vec<f64>> = years.collect();
        values[0].push(value(&years[17..]));
        values[1].push(value(&years[18..]));
    }
    values
}

/// The values are a stationary autoregression whose correlation is tanh 0.7.
#[track_caller]
fn assert_autoregression([before, after]: [Vec<f64>; 2], mean: f64, step_sd: f64) {
    let steps = after
        .iter()
        .zip(&before)
        .map(|(after, before)| after - mean - 0.7_f64.tanh() * (before - mean));
    assert_relative_eq!(
        moments(steps.collect::<Vec<_>>()).1,
        step_sd,
        max_relative = 0.06
    );
    let (found, sd) = moments(after);
    assert_abs_diff_eq!(found, mean, epsilon = 0.1 * sd);
    assert_relative_eq!(sd, step_sd * 0.7_f64.cosh(), max_relative = 0.06);
}

#[test]
fn random_m_selectivity_and_covariates_go_on_by_their_processes() {
    let truth = operating_model(&with_part(1, random_m).fit, "survival_sd = 0", 20);
    let log_m = far_ahead(&truth, |years| {
        ((years[0][0] / years[1][1]).ln() - years[0][AGES]).ln()
    });
    assert_autoregression(log_m, 0.4_f64.ln(), (-2.0_f64).exp());

    let truth = operating_model(
        &with_part(2, covariate_on_recruits).fit,
        "recruitment.sigma = 0",
        20,
    );
    assert_autoregression(
        far_ahead(&truth, |years| years[0][0].ln()),
        11.0 + 0.8 * 0.5,
        0.8 * (-1.0_f64).exp(),
    );

    let alone = (0..)
        .find(|&seed| case(seed).fit.stock.fleets.len() == 1)
        .unwrap();
    let truth = operating_model(&with_part(alone, random_selectivity).fit, "", 20);
    let [_, youngest] = far_ahead(&truth, |years| {
        (years[0][AGES] / years[0][2 * AGES - 1]).ln()
    });
    let (a50, k) = (5.0 / (1.0 + 0.3_f64.exp()), 0.6);
    let (mean, sd) = moments(youngest);
    assert_abs_diff_eq!(
        mean,
        ((5.0 - a50) / -k).exp().ln_1p() - ((a50 - 1.0) / k).exp().ln_1p(),
        epsilon = 0.03
    );
    assert!(sd > 0.05, "{sd}");
}

#[test]
fn fitted_weights_are_forecast_by_their_states_with_their_errors() {
    let Case {
        fit, fished_years, ..
    } = with_part(3, weight_processes);
    let (years, states) = (YEARS + 5 - fished_years, &fit.other_states["stock weight"]);
    let weight = |truth: &OperatingModel, replicate, row: usize| {
        let Run { stock, .. } = run(truth, replicate, years);
        stock.biology.stock_weight[(row, 2)].ln()
    };
    let truth = operating_model(&fit, "noise = false\nbiology.model = 'mean'", years);
    for row in YEARS..YEARS + 5 {
        assert_abs_diff_eq!(
            weight(&truth, 0, row),
            states[(row.min(YEARS + 2), 2)],
            epsilon = 1e-12
        );
    }
    assert!(truth.notes.iter().any(|note| note.contains("up to 2019")));

    let mut unit = ccam_fit::Sensitivity::zero(&fit);
    let cell = YearAge::from_fn(YEARS + 3, AGES, |row, age| {
        f64::from(u8::from((row, age) == (YEARS + 1, 2)))
    });
    unit.other_states.insert("stock weight".into(), cell);
    let se = ccam_fit::Uncertainty::new(&fit)
        .unwrap()
        .covariance(&[unit])[(0, 0)]
        .sqrt();
    let truth = operating_model(&fit, "", years);
    let drawn: Vec<f64> = (0..600)
        .map(|replicate| weight(&truth, 2 * replicate, YEARS + 1))
        .collect();
    assert_relative_eq!(moments(drawn).1, se, max_relative = 0.1);
    assert!(
        reference_points(&fit)
            .unwrap()
            .get("spr0")
            .unwrap()
            .log_se
            .unwrap()
            > 0.003
    );
}

#[test]
fn the_error_of_a_fitted_m_goes_into_the_reference_points() {
    let Case { fit, .. } = with_part(4, fitted_m);
    let log_m = fit.parameter("log_m").unwrap();
    let spr0 = |m: f64| {
        let mut moved = Fit::clone(&fit);
        (moved.stock.biology.natural_mortality, moved.covariance) =
            (YearAge::filled(YEARS, AGES, m.exp()), None);
        reference_points(&moved)
            .unwrap()
            .get("spr0")
            .unwrap()
            .value
            .ln()
    };
    let slope = (spr0(log_m.estimate + 1e-4) - spr0(log_m.estimate - 1e-4)) / 2e-4;
    let found = reference_points(&fit)
        .unwrap()
        .get("spr0")
        .unwrap()
        .log_se
        .unwrap();
    assert_relative_eq!(found, slope.abs() * log_m.se.unwrap(), max_relative = 1e-4);
}
