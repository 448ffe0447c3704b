//! Fits of random model forms, each with one of the further parts.

use super::forms::{Case, YEARS, case};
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
use ccam_model::{Model, StateTables};
use rand::SeedableRng;
use std::sync::Arc;

pub(super) const AGES: usize = 5;

pub(super) type Change = fn(&mut Stock);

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

pub(super) fn random_m(stock: &mut Stock) {
    let effects = yearly_effects(stock);
    mortality(stock, MortalityMean::Given, effects);
}

pub(super) fn fitted_m(stock: &mut Stock) {
    stock.initial.insert("log_m".into(), -1.3);
    mortality(
        stock,
        MortalityMean::Fitted(vec!["log_m".into(); AGES]),
        None,
    );
}

pub(super) fn covariate_on_recruits(stock: &mut Stock) {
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

pub(super) fn weight_processes(stock: &mut Stock) {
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

pub(super) fn random_selectivity(stock: &mut Stock) {
    let effects = yearly_effects(stock);
    select(stock, effects);
}

/// Parts whose states a projection shows in full.
pub(super) const SHOWN: [(&str, Change); 11] = [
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

pub(super) const OTHERS: [(&str, Change); 7] = [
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
pub(super) fn with_part(seed: u64, change: Change) -> Case {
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
pub(super) fn fitted(stock: &Stock) -> Fit {
    let mut options = FitOptions::default();
    options.starts = Some(1);
    ccam_fit::fit(stock, &options).unwrap()
}
