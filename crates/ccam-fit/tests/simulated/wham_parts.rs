//! Changes that give the stock of [`crate::parts`] each of WHAM's parts.

use crate::parts::{AGES, Change, YEARS, made};
use ccam_data::stock::{
    ActsOn, CatchLikelihood, Centre, Composition, CompositionForm, Correlations,
    CovariateObservation, CurveValue, FirstNumbers, IndexAges, LatentCovariate, Measure,
    MortalityMean, MortalityModel, RandomEffects, RecruitmentModel, Selection, SelectivityCurve,
    SelectivityForm, VaryBy,
};
use ccam_data::{Stock, YearAge};

fn named(name: &str) -> Option<String> {
    Some(name.to_owned())
}

fn effects(by: VaryBy) -> Option<RandomEffects> {
    Some(made(|effects: &mut RandomEffects| {
        (effects.by, effects.sd) = (by, "log_sd_effects".into());
        effects.correlations.by_age = named("atanh_rho_age_effects").filter(|_| by != VaryBy::Year);
        effects.correlations.by_year =
            named("atanh_rho_year_effects").filter(|_| by != VaryBy::Age);
    }))
}

fn composition(form: CompositionForm, pools_zeros: bool) -> Composition {
    made(|composition: &mut Composition| {
        (composition.form, composition.pools_zeros) = (form, pools_zeros);
        composition.sample_size = (0..YEARS)
            .map(|year| if year == 9 { 0.0 } else { 150.0 })
            .collect();
        composition.dispersion =
            named("log_theta").filter(|_| form != CompositionForm::Multinomial);
        composition.correlation =
            named("logit_rho_ages").filter(|_| form == CompositionForm::LogisticNormal);
    })
}

fn sample_catch(stock: &mut Stock, form: CompositionForm, pools_zeros: bool) {
    let fleet = &mut stock.fleets[0];
    let sd = (0..AGES).map(|age| named("log_sd_catch").filter(|_| age + 1 < AGES));
    fleet.likelihood = CatchLikelihood::Proportions {
        sd: sd.collect(),
        zero: 0.5,
    };
    fleet.composition = Some(composition(form, pools_zeros));
    (fleet.numbers[(3, 1)], fleet.numbers[(5, AGES - 1)]) = (0.0, 0.0);
}

/// Makes the second index a total with ages, and gives it a curve.
fn select(
    stock: &mut Stock,
    form: SelectivityForm,
    values: Vec<CurveValue>,
    effects: Option<RandomEffects>,
) {
    stock
        .selectivities
        .push(made(|curve: &mut SelectivityCurve| {
            (curve.name, curve.form, curve.values, curve.effects) =
                ("gear".into(), form, values, effects)
        }));
    let ages = made(|ages: &mut IndexAges| {
        (ages.amounts, ages.composition) = (
            YearAge::filled(YEARS, AGES, 1.0),
            composition(CompositionForm::Multinomial, false),
        )
    });
    stock.indices[1].measures = Measure::TotalBiomass;
    stock.indices[1].selection = Some(made(|selection: &mut Selection| {
        selection.ages = Some(ages)
    }));
}

fn fitted(name: &str) -> CurveValue {
    CurveValue::Fitted(format!("logit_{name}"))
}

fn by_age() -> Vec<CurveValue> {
    vec![
        CurveValue::Given(0.0),
        fitted("young"),
        CurveValue::Given(0.8),
        CurveValue::Given(1.0),
        fitted("old"),
    ]
}

fn yearly_f(stock: &mut Stock) {
    let separable = crate::forms::Form {
        years: YEARS,
        ages: AGES,
        ..crate::forms::Form::censored()
    }
    .template()
    .fleets
    .remove(0)
    .fishing;
    stock.fleets[0].fishing = separable;
    stock.fleets[0].separable.yearly_f = named("log_f");
    stock.numbers.first_year = FirstNumbers::Parameters;
}

fn mortality(stock: &mut Stock, mean: MortalityMean, effects: Option<RandomEffects>) {
    let given = stock.biology.natural_mortality.clone();
    stock.mortality = Some(made(|model: &mut MortalityModel| {
        (model.given, model.mean, model.effects) = (given, mean, effects)
    }));
}

fn covariate(stock: &mut Stock, acts_on: ActsOn, is_walk: bool) {
    let observations = (1967..2003).filter(|year| *year != 1980).map(|year| {
        made(|one: &mut CovariateObservation| {
            (one.year, one.value, one.sd) = (
                year,
                0.3 * f64::from(year).sin(),
                (year % 2 == 1).then_some(0.1),
            )
        })
    });
    stock
        .latent_covariates
        .push(made(|covariate: &mut LatentCovariate| {
            (covariate.name, covariate.observations, covariate.lag) =
                ("warmth".into(), observations.collect(), 1);
            (covariate.level, covariate.sd, covariate.observation_sd) = (
                "level_warmth".into(),
                "log_sd_warmth".into(),
                named("log_sd_warmth_seen"),
            );
            covariate.correlation = named("atanh_rho_warmth").filter(|_| !is_walk);
            covariate.effect = Some((acts_on, "effect_warmth".into()));
        }));
}

fn correlated_survival(stock: &mut Stock, coupled: bool) {
    stock.numbers.survival = made(|rho: &mut Correlations| {
        (rho.by_age, rho.by_year) = (named("atanh_rho_age_n"), named("atanh_rho_year_n"))
    });
    stock.numbers.coupled = coupled;
    stock.numbers.recruitment_by_year = named("atanh_rho_year_recruits").filter(|_| !coupled);
    (
        stock.process.recruitment_centre,
        stock.process.survival_centre,
    ) = (Centre::Mean, Centre::Mean);
}

pub(crate) const PARTS: [(&str, Change); 17] = [
    ("Dirichlet-multinomial catches", |stock| {
        sample_catch(stock, CompositionForm::DirichletMultinomial, false)
    }),
    ("linear Dirichlet-multinomial catches", |stock| {
        sample_catch(stock, CompositionForm::LinearDirichletMultinomial, false)
    }),
    ("Dirichlet catches, pooled", |stock| {
        sample_catch(stock, CompositionForm::Dirichlet, true)
    }),
    ("logistic normal catches", |stock| {
        sample_catch(stock, CompositionForm::LogisticNormal, false)
    }),
    ("a logistic selectivity that varies", |stock| {
        select(
            stock,
            SelectivityForm::Logistic,
            vec![fitted("a50"), fitted("k")],
            effects(VaryBy::AgeAndYear),
        )
    }),
    ("a double logistic selectivity", |stock| {
        select(
            stock,
            SelectivityForm::DoubleLogistic,
            vec![
                fitted("a1"),
                CurveValue::Given(0.5),
                fitted("a2"),
                CurveValue::Given(0.6),
            ],
            None,
        );
    }),
    ("a selectivity that varies by year", |stock| {
        select(
            stock,
            SelectivityForm::ByAge,
            by_age(),
            effects(VaryBy::Year),
        )
    }),
    ("yearly F and first numbers as parameters", yearly_f),
    ("coupled survival errors", |stock| {
        correlated_survival(stock, true)
    }),
    ("survival errors apart from recruitment's", |stock| {
        correlated_survival(stock, false)
    }),
    ("M that all years share", |stock| {
        mortality(stock, MortalityMean::Given, effects(VaryBy::Age))
    }),
    ("M that varies by year", |stock| {
        mortality(stock, MortalityMean::Given, effects(VaryBy::Year))
    }),
    ("a covariate that walks, on recruits", |stock| {
        covariate(stock, ActsOn::Alpha, true)
    }),
    ("a stationary covariate, on M", |stock| {
        mortality(stock, MortalityMean::Given, None);
        covariate(stock, ActsOn::Mortality, false);
    }),
    ("exact survival", |stock| {
        yearly_f(stock);
        stock.numbers.exact_survival = true;
    }),
    ("exact survival of recruits that are parameters", |stock| {
        yearly_f(stock);
        (stock.numbers.exact_survival, stock.numbers.fixed_recruits) = (true, true);
        stock.recruitment.model = RecruitmentModel::RandomWalk;
    }),
    ("exact equilibrium in the first year", |stock| {
        stock.numbers.first_year = FirstNumbers::Equilibrium
    }),
];
