//! Each of SAM's further parts, and of WHAM's, on a simulated stock that also has catch bounds.

use crate::derivatives::check_at;
use crate::forms::{FISHINGS, Form, INDICES, fit_by_default};
use ccam_data::stock::{
    AgeCorrelation, AgeErrors, Approximation, Autoregression, Centre, CurveForm, Depensation,
    ExtraSd, FleetSum, LevelAndPattern, LogRatios, Measure, OtherMeasure, RecruitmentCurve,
    RecruitmentModel, RecruitmentPeriod, SpawningArea, SpawningIndex, TableProcess, TagRecord,
    Tagging, Weights,
};
use ccam_data::{Stock, YearAge};
use ccam_fit::diagnose::{ResidualKind, residuals};
use ccam_fit::{Fit, Quantity, Simulation};
use ccam_model::simulate::{draw_data, redraw_states};
use ccam_model::{Model, StateTables};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) const YEARS: usize = 30;
pub(crate) const AGES: usize = 5;

fn names<const N: usize>(names: [&str; N]) -> Vec<String> {
    names.map(str::to_owned).into()
}

pub(crate) fn made<T: Default>(fill: impl FnOnce(&mut T)) -> T {
    let mut value = T::default();
    fill(&mut value);
    value
}

fn survey(stock: &mut Stock) -> &mut AgeErrors {
    &mut stock.indices[0].errors
}

fn weights(are_variances: bool) -> Option<Weights> {
    let weight = |year: usize, age| {
        if year.is_multiple_of(3) {
            f64::NAN
        } else {
            0.2 + 0.1 * age as f64
        }
    };
    Some(made(|weights: &mut Weights| {
        (weights.values, weights.are_variances) =
            (YearAge::from_fn(YEARS, AGES, weight), are_variances);
    }))
}

fn process(table: &YearAge, name: &str, ties: usize) -> Option<TableProcess> {
    Some(made(|process: &mut TableProcess| {
        process.observed = YearAge::from_fn(YEARS, AGES, |year, age| {
            if year == 7 {
                f64::NAN
            } else {
                table[(year, age)].clamp(0.1, 0.9)
            }
        });
        process.years_ahead = 3;
        process.means = (0..AGES).map(|age| format!("mean_{name}_{age}")).collect();
        process.sd = format!("log_sd_{name}");
        process.ties = (0..ties)
            .map(|tie| format!("log_tie_{name}_{tie}"))
            .collect();
        process.observation_sd = vec![format!("log_sd_observed_{name}"); AGES];
    }))
}

fn curve(stock: &mut Stock, form: CurveForm, depensation: Option<Depensation>) {
    if form != CurveForm::Autoregressive {
        stock.recruitment.model = RecruitmentModel::BevertonHolt;
    }
    stock.recruitment.curve = Some(RecruitmentCurve::new(form, depensation));
}

fn other_measure(stock: &mut Stock, measure: OtherMeasure) {
    (stock.indices[1].measures, stock.indices[1].other_measure) = (Measure::Catch, Some(measure));
    stock.indices[1].values[(3, 0)] = 0.0;
}

fn autoregression(name: &str, series: usize) -> Autoregression {
    made(|names: &mut Autoregression| {
        names.intercepts = (0..series)
            .map(|k| format!("intercept_{name}_{k}"))
            .collect();
        (names.correlation, names.sd) = (format!("atanh_rho_{name}"), format!("log_sd_{name}"));
    })
}

fn add_sum_of_fleets(stock: &mut Stock) {
    let mut second = stock.fleets[0].clone();
    (second.name, second.total) = ("other".into(), None);
    stock.fleets.push(second);
    let numbers = YearAge::from_fn(YEARS, AGES, |year, age| match (year, age) {
        (2, 1) => 0.0,
        (..8, _) => 1e4,
        _ => f64::NAN,
    });
    for fleet in &mut stock.fleets {
        (0..8).for_each(|year| fleet.numbers.row_mut(year).fill(f64::NAN));
    }
    stock.fleet_sums.push(made(|sum: &mut FleetSum| {
        (sum.name, sum.fleets, sum.numbers) = ("both".into(), vec![0, 1], numbers)
    }));
}

fn add_tags(stock: &mut Stock) {
    let records = (0..150).map(|row| {
        made(|record: &mut TagRecord| {
            (record.year, record.age, record.recapture_year) =
                (row / 6, row % AGES, 1973 + row as i32 / 6);
            (record.released, record.scanned) = (2000.0, 1e5);
        })
    });
    stock.tags.push(made(|tags: &mut Tagging| {
        (tags.name, tags.survival, tags.dispersion) =
            ("tags".into(), "logit_survival".into(), "logit_phi".into());
        (tags.fish_per_unit, tags.records) = (1000.0, records.collect());
    }));
}

fn add_spawning_index(stock: &mut Stock) {
    let areas = (0..3).map(|position| {
        made(|area: &mut SpawningArea| {
            area.name = format!("area {position}");
            area.values =
                YearAge::from_fn(YEARS, 2, |year, _| if year < 5 { f64::NAN } else { 1e3 });
            (area.catchability, area.sd) = ("log_q_larvae".into(), "log_sd_larvae".into());
            area.timings = vec![format!("timing_{position}")];
        })
    });
    stock.spawning_index = Some(made(|index: &mut SpawningIndex| {
        (index.areas, index.share_sd) = (areas.collect(), names(["log_sd_shares"; 2]));
        index.share_correlation = Some("atanh_rho_shares".into());
    }));
}

pub(crate) type Change = fn(&mut Stock);

const PARTS: [(&str, Change); 20] = [
    ("weights, extra SDs and given correlations", |stock| {
        let options = &mut survey(stock).options;
        options.weights = weights(false);
        let cells = (0..YEARS).map(|year| {
            made(|cell: &mut ExtraSd| {
                (cell.year, cell.column, cell.parameter) = (year, 1, "log_extra".into())
            })
        });
        options.extra_sd = cells.collect();
        options.given_correlations.insert(
            5,
            YearAge::from_fn(AGES, AGES, |i, j| if i == j { 1.0 } else { 0.4 }),
        );
    }),
    ("given variances", |stock| {
        survey(stock).options.weights = weights(true)
    }),
    ("variance links", |stock| {
        survey(stock).options.variance_links = vec![Some("log_link".into()); AGES]
    }),
    ("heavy tails", |stock| {
        survey(stock).options.heavy_tails = 0.2;
        stock.fleets[0].steps.heavy_tails = 0.1;
        stock.process.heavy_tails = vec![0.1; AGES];
    }),
    ("log ratios", |stock| {
        if let AgeCorrelation::Ar(distances) = &mut survey(stock).correlation {
            distances.pop();
        }

        survey(stock).options.ratios = Some(made(|ratios: &mut LogRatios| {
            ratios.total_sd = "log_sd_sum".into()
        }))
    }),
    ("mean and mode", |stock| {
        (
            stock.process.recruitment_centre,
            stock.process.survival_centre,
        ) = (Centre::Mean, Centre::Mode)
    }),
    ("the first year's prior", |stock| {
        stock.process.first_year_means =
            (0..AGES).map(|age| format!("first_log_n_{age}")).collect();
        stock.fleets[0].steps.first_year_means = (1..AGES)
            .map(|state| format!("first_log_f_{state}"))
            .collect();
    }),
    ("level and pattern", |stock| {
        let both = (
            autoregression("level", 1),
            autoregression("pattern", AGES - 2),
        );
        stock.fleets[0].steps.level_and_pattern = Some(made(|form: &mut LevelAndPattern| {
            (form.level, form.pattern) = both
        }));
    }),
    ("periods of recruitment", |stock| {
        stock
            .recruitment
            .periods
            .push(made(|period: &mut RecruitmentPeriod| {
                (period.from_year, period.log_alpha) = (12, "log_alpha_1983".into())
            }));
    }),
    ("autoregressive recruitment", |stock| {
        curve(stock, CurveForm::Autoregressive, None)
    }),
    ("a curve with depensation", |stock| {
        curve(stock, CurveForm::Ricker, Some(Depensation::Hyperbolic));
        stock.fixed.insert("log_depensation".into(), 8.0);
    }),
    ("an index of Fbar", |stock| {
        other_measure(stock, OtherMeasure::Fbar)
    }),
    ("a weighed catch", |stock| {
        other_measure(stock, OtherMeasure::TotalCatch)
    }),
    ("a sum of fleets", add_sum_of_fleets),
    ("tags", add_tags),
    ("a spawning index", add_spawning_index),
    ("weights as processes", |stock| {
        stock.biology.processes.stock_weight = process(&stock.biology.stock_weight, "weight", 3);
        stock.fleets[0].weight_process = process(&stock.fleets[0].weight, "catch_weight", 2);
    }),
    ("maturity as a process", |stock| {
        stock.biology.processes.maturity = process(&stock.biology.maturity, "maturity", 2)
    }),
    ("M as a process", |stock| {
        stock.biology.processes.natural_mortality =
            process(&stock.biology.natural_mortality, "m", 2)
    }),
    (
        "shared parameters, and a fleet's own F before spawning",
        |stock| {
            let (own, other) = (
                stock.indices[1].errors.sd[0].clone(),
                stock.indices[0].errors.sd[0].clone(),
            );
            stock.shared.extend(own.zip(other));
            stock.fleets[0].f_before_spawning = Some(YearAge::filled(YEARS, AGES, 0.8));
        },
    ),
];

fn all_parts() -> impl Iterator<Item = (&'static str, Change)> {
    PARTS.into_iter().chain(crate::wham_parts::PARTS)
}

/// A stock with a part, and the values from which to simulate it.
struct Case {
    stock: Stock,
    parameters: Vec<f64>,
    states: Vec<f64>,
}

impl Case {
    fn new(change: Change) -> Self {
        const CATCH: &str = "likelihood = 'lognormal', correlation = 'ar', total = { likelihood = 'censored', lower = 1, upper = 1.4 }";
        let form = Form {
            years: YEARS,
            ages: AGES,
            fleets: vec![(FISHINGS[2], CATCH)],
            indices: vec![INDICES[2], INDICES[3]],
            ..Form::at_age()
        };
        let Simulation {
            mut stock, truth, ..
        } = form.simulate(1);
        stock.indices[0].values[(4, 1)] = 0.0;
        change(&mut stock);
        let model = Model::new(&stock).unwrap();
        let log_f = YearAge::from_fn(YEARS, model.block() - AGES, |year, state| {
            truth.log_f[(year, state % (AGES - 1))]
        });
        let states = model.layout().states(&StateTables {
            log_n: truth.log_n,
            log_f,
            ..StateTables::default()
        });
        let known = model.parameters();
        let mut parameters: Vec<f64> = (0..known.count())
            .map(|position| known.usual_start(position))
            .collect();
        model.suit_parameters(&states, &mut parameters);
        for (name, value) in truth
            .parameters
            .iter()
            .filter(|(name, _)| name != "log_alpha")
        {
            known
                .position(name)
                .into_iter()
                .for_each(|position| parameters[position] = *value);
        }
        Self {
            parameters,
            states,
            stock,
        }
    }

    /// A new history with its data.
    fn draw(&self, rng: &mut ChaCha8Rng) -> (Stock, Vec<f64>) {
        let model = Model::new(&self.stock).unwrap();
        let states = redraw_states(&model, self.states.clone(), &self.parameters, rng);
        (draw_data(&model, &states, &self.parameters, rng), states)
    }
}

#[test]
fn the_derivatives_of_each_part_agree_with_differences() {
    // Differences cannot measure across the constraints of states without error.
    for (name, change) in all_parts().filter(|(name, _)| !name.starts_with("exact")) {
        println!("{name}");
        let case = Case::new(change);
        let (stock, states) = case.draw(&mut ChaCha8Rng::seed_from_u64(1));
        check_at(&Model::new(&stock).unwrap(), &case.parameters, states);
    }
}

/// At the truth, the gradient of a right nll averages zero, and right residuals are standard normal.
#[test]
fn the_nll_and_the_residuals_of_each_part_agree_with_its_draws() {
    const DRAWS: usize = 60;
    // A value that stands in for a missing one is not drawn, and the first year's states are not.
    for (name, change) in all_parts().filter(|(name, _)| *name != "the first year's prior") {
        let (mut case, rng) = (Case::new(change), &mut ChaCha8Rng::seed_from_u64(2));
        let tables = case.stock.indices.iter_mut().map(|index| &mut index.values);
        for table in tables.chain(case.stock.fleet_sums.iter_mut().map(|sum| &mut sum.numbers)) {
            *table = YearAge::from_fn(YEARS, table.ages(), |year, age| table[(year, age)] + 1.0);
        }
        let model = Model::new(&case.stock).unwrap();
        case.states = Case::new(change).relaid(&model);
        let (mut scores, mut deviates) = (
            vec![Vec::new(); case.parameters.len()],
            vec![Vec::new(); model.sources().len()],
        );
        for _ in 0..DRAWS {
            let (stock, states) = case.draw(rng);
            let model = Model::new(&stock).unwrap();
            let mut joint = model.joint_gradient();
            let (_, gradient) = joint.evaluate(&states, &case.parameters);
            scores
                .iter_mut()
                .zip(&gradient[states.len()..])
                .for_each(|(scores, &score)| scores.push(score));
            for row in model
                .standardised(&states, &case.parameters)
                .into_iter()
                .flatten()
            {
                deviates[row.place.source].push(within(row.value, row.half_width, rng));
            }
        }
        for (position, scores) in scores.iter().enumerate() {
            let (mean, square) = moments(scores);
            let parameter = model.parameters().name(position);
            assert!(
                mean.abs() <= 4.0 * (square / DRAWS as f64).sqrt(),
                "{name}: the score of {parameter} averages {mean}"
            );
        }
        for (source, deviates) in model.sources().iter().zip(deviates) {
            let ((mean, square), error) =
                (moments(&deviates), (deviates.len() as f64).sqrt().recip());
            let is_standard = mean.abs() < 4.0 * error && (square - 1.0).abs() < 6.0 * error;
            // Bounds are placed about the catch, so at the truth they hold it and say nothing more.
            assert!(
                is_standard || deviates.is_empty() || source.name.starts_with("total catch"),
                "{name}: {} has {mean} and {square}",
                source.name
            );
        }
    }
}

impl Case {
    fn relaid(&self, other: &Model) -> Vec<f64> {
        other.layout().states(
            &Model::new(&self.stock)
                .unwrap()
                .layout()
                .tables(&self.states),
        )
    }
}

/// A standard normal number, given that it lies within `half_width` of `middle`.
fn within(middle: f64, half_width: f64, rng: &mut ChaCha8Rng) -> f64 {
    use statrs::distribution::{ContinuousCDF, Normal};
    let [low, high] =
        [middle - half_width, middle + half_width].map(|end| Normal::standard().cdf(end));
    if low < high {
        Normal::standard().inverse_cdf(rng.random_range(low..high))
    } else {
        middle
    }
}

/// The mean, and the mean square.
fn moments(values: &[f64]) -> (f64, f64) {
    let mean =
        |power| values.iter().map(|value| value.powi(power)).sum::<f64>() / values.len() as f64;
    (mean(1), mean(2))
}

#[test]
fn each_part_is_fitted_with_matched_bounds_and_is_saved_simulated_and_checked() {
    for (name, change) in all_parts() {
        let case = Case::new(change);
        let (mut stock, states) = case.draw(&mut ChaCha8Rng::seed_from_u64(3));
        stock.approximation = Approximation::MomentMatched;
        let truth = Model::new(&stock)
            .unwrap()
            .final_ssb(&states, &case.parameters);
        let fit = fit_by_default(&stock);
        assert!(fit.converged, "{name}: {:?}", fit.problems);
        let found = fit.series(Quantity::Ssb)[YEARS - 1].unwrap();
        assert!(
            (found.value / truth).ln().abs() < 4.0 * found.log_se.unwrap(),
            "{name}"
        );
        assert_eq!(
            Fit::from_json(&fit.to_json().unwrap())
                .unwrap()
                .other_states,
            fit.other_states
        );
        Simulation::of_new_history(&fit, 0, 0).unwrap();
        crate::sampler::assert_draws_lie_about(&fit, name);
        let one_step = residuals(&fit, 0)
            .unwrap()
            .into_iter()
            .filter(|set| set.kind == ResidualKind::OneStepAhead);
        let values: Vec<f64> = one_step
            .flat_map(|set| set.values)
            .map(|residual| residual.value)
            .collect();
        let (mean, square) = moments(&values);
        assert!(
            mean.abs() < 0.2 && (0.75..1.3).contains(&square),
            "{name}: {mean} and {square}"
        );
    }
}
