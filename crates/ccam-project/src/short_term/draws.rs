//! Draws the replicates of a short-term forecast, which all its scenarios share.

use super::biology::Averaged;
use super::ensemble::Ensemble;
use super::fishing::{FishingModel, Unscaled, mean_selectivity};
use super::member::Member;
use super::settings::{Recruits, ShortTermSettings};
use crate::future::Future;
use crate::future::uncertain::{Uncertain, states_of};
use crate::model::OperatingModel;
use crate::model::settings::ModelSettings;
use crate::numeric::{Average, Gaussian, quantile, sorted};
use crate::past::Past;
use crate::place::Place;
use crate::random::Purpose;
use crate::span::{Span, last_rows};
use ccam_data::Result;
use ccam_fit::{Fit, Uncertainty};
use rayon::prelude::*;
use std::sync::Arc;

const USUAL_RECRUITMENT_YEARS: usize = 10;
const USUAL_BIOLOGY_YEARS: usize = 5;

/// The replicates of a short-term forecast, before any is fished.
#[derive(Debug)]
pub struct ShortTerm {
    model: OperatingModel,
    replicates: Vec<(Future, Unscaled)>,
    base_year: i32,
    /// The factor for the base year's F that leaves it as it was fitted.
    fitted_factor: f64,
    /// Where the recruits after the base year come from, for a reader.
    pub recruits_basis: String,
    /// All else that it assumes: a topic, and what is assumed of it.
    pub assumptions: Vec<(&'static str, String)>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// All that a replicate is drawn from.
struct Sources {
    model: OperatingModel,
    seed: u64,
    /// The errors of the base year's log N, then of its log F states; none if the model draws every state.
    errors: Option<Gaussian>,
    f_states: usize,
    /// The recruitments that later years draw from; just one if they take a mean.
    pool: Vec<f64>,
    biology: Averaged,
    fishing: FishingModel,
}

/// A model whose first projected year is the base year, and which starts at the estimates
/// unless the fit has states beyond N and F.
fn operating_model(
    fit: &Arc<Fit>,
    assessment: (&ModelSettings, &Place),
    base_row: usize,
    years: usize,
    has_noise: bool,
) -> Result<OperatingModel> {
    let (assessment, place) = assessment;
    let mut settings = assessment.for_short_term(base_row);
    settings.noise = Some(has_noise);
    let mut model = OperatingModel::new(&settings, Some(Arc::clone(fit)), years, place)?;
    if matches!(model.uncertain, Uncertain::Fitted(_)) {
        model.uncertain = Uncertain::Nothing;
    }
    model.surveys.clear();
    model.record.indices.clear();
    Ok(model)
}

impl ShortTerm {
    /// A forecast of a fit, whose `assessment` settings stand at their own place, up to `last_year`.
    pub fn new(
        fit: &Arc<Fit>,
        assessment: (&ModelSettings, &Place),
        settings: &ShortTermSettings,
        last_year: i32,
        place: &Place,
    ) -> Result<Self> {
        let (stock, past, has_noise) = (&fit.stock, Past::from(&**fit), settings.has_noise());
        let (base_year, count) = (
            settings.base_year(stock, place)?,
            settings.replicates(place)?,
        );
        let base_row = (base_year - stock.first_year) as usize;
        let span = |given, usual, name| {
            Span::new(&past, given, last_rows(usual, stock.years), place, name)
        };
        let (given, usual) = (settings.recruitment_years, USUAL_RECRUITMENT_YEARS);
        let pool_years = span(given, usual, "recruitment_years")?;
        let biology_years = span(settings.biology_years, USUAL_BIOLOGY_YEARS, "biology_years")?;
        let selectivity_years = span(settings.selectivity_years, 1, "selectivity_years")?;
        let unfished = || {
            let fault = place.error("selectivity_years", "nothing was fished in these years");
            fault.remedy("Choose years with fishing.")
        };
        let later_pattern = (settings.selectivity_years)
            .map(|_| mean_selectivity(&past, &selectivity_years).ok_or_else(unfished))
            .transpose()?;

        // One year more to look ahead to, and one whose survival an earlier base year borrows.
        let years = (last_year - base_year) as usize + 3;
        let model = operating_model(fit, assessment, base_row, years, has_noise)?;
        let draws_own = has_noise && matches!(model.uncertain, Uncertain::Nothing);
        let errors = match draws_own.then(|| Uncertainty::new(fit)) {
            Some(Ok(joint)) => Some(Gaussian::new(&joint.covariance(&states_of(fit, base_row)))),
            Some(Err(error)) if fit.converged => return Err(error),
            _ => None,
        };
        let (pool, recruits_basis) = pool(&past, &pool_years, settings);
        let f_noise = has_noise && settings.f_noise.unwrap_or(true);
        let past_rows = base_row - 1..base_row - 1 + model.rows();
        let sources = Sources {
            seed: settings.seed.unwrap_or(1),
            errors,
            f_states: fit.log_f.ages(),
            pool,
            biology: Averaged::new(stock, past.biology.clone(), &biology_years, past_rows),
            fishing: FishingModel::new(fit, &past, base_row, later_pattern, f_noise)?,
            model,
        };
        let selectivity = match settings.selectivity_years {
            Some(_) => format!("After {base_year}, that of the mean F of {selectivity_years}"),
            None if sources.fishing.is_closed => "That of the last year with fishing".into(),
            None => format!("That of {base_year}"),
        };
        let assumptions = vec![
            ("Start", sources.start_in_words(base_year)),
            ("Biology", sources.biology.in_words.clone()),
            ("Selectivity", selectivity),
            ("Noise", sources.noise_in_words(count)),
        ];
        let unreported = past.catch_over_reported.map(|factor| {
            format!(
                "the fit puts the last catch at {factor:.2} times the reported; the forecast's catches are all removals, \
                 with no such factor taken off"
            )
        });
        let replicates = (0..count).into_par_iter().map(|i| sources.draw(i));
        Ok(Self {
            replicates: replicates.collect(),
            base_year,
            fitted_factor: if sources.fishing.is_closed { 0.0 } else { 1.0 },
            model: sources.model,
            recruits_basis,
            assumptions,
            warnings: unreported.into_iter().collect(),
        })
    }

    /// The replicates on 1 January of the base year.
    pub fn start(&self) -> Ensemble<'_> {
        let members = (self.replicates.par_iter())
            .map(|(future, f)| Member::new(&self.model, future, f, self.fitted_factor));
        Ensemble::new(members.collect(), self.base_year, self.model.max_f)
    }
}

/// The recruitments to draw from, and what they are.
fn pool(past: &Past, years: &Span, settings: &ShortTermSettings) -> (Vec<f64>, String) {
    // In order, so that mirrored replicates take mirrored ranks, and an even pool has a steady median.
    let pool = sorted(past.recruits(years.rows.clone()));
    let average = match settings.recruitment {
        Recruits::GeometricMean => Average::Geometric,
        Recruits::Resample if settings.has_noise() => {
            let median = quantile(&pool, 0.5);
            let geometric = Average::Geometric.of(pool.iter().copied());
            let basis = format!(
                "Resampled from {years}, whose median is {median:.0} and geometric mean {geometric:.0}"
            );
            return (pool, basis);
        }
        _ => Average::Arithmetic,
    };
    let mean = average.of(pool.into_iter());
    (vec![mean], format!("The {average} mean of {years}"))
}

impl Sources {
    fn draw(&self, replicate: usize) -> (Future, Unscaled) {
        let (model, ages) = (&self.model, self.model.past.ages());
        let mut future = model.future(self.seed, replicate);
        let mut errors = vec![0.0; ages + self.f_states];
        let stream = &mut future.streams.get(Purpose::ShortTerm, "");
        if let Some(gaussian) = &self.errors {
            gaussian.add_to(&mut errors, stream);
        }
        for (n, error) in future.start.numbers.row_mut(1).iter_mut().zip(&errors) {
            *n *= error.exp();
        }
        if let Some((states, fitted)) = future.start.states.as_ref().zip(model.past.model()) {
            for (column, error) in errors.iter_mut().enumerate().skip(ages) {
                let position = fitted.layout().position(model.past.row_of(1), column);
                *error = position.map_or(0.0, |at| states[at] - model.past.states[at]);
            }
        }
        // The projector keeps the fit's recruits and survival in a fitted year. Here they are drawn.
        let (fitted_rows, rows) = (model.past.unfished_years(), model.rows());
        for cell in (2..rows + 1 - fitted_rows).flat_map(|row| (0..ages).map(move |age| (row, age)))
        {
            future.survival[cell] = future.survival[(cell.0 + fitted_rows - 1, cell.1)];
        }
        let base_year = model.past.last_fished_year() + 1;
        model.replace_recruits(&mut future, Some(base_year + 1), 1.0);
        let recruits = &mut future.streams.get(Purpose::ShortTerm, "recruits");
        for row in 2..rows {
            let drawn = self.pool[recruits.position(self.pool.len())];
            match row <= fitted_rows {
                true => future.start.numbers[(row, 0)] = drawn,
                false => future.recruits_times[row] = drawn,
            }
        }
        self.biology.apply(&mut future.biology);
        let biology = (&future.biology, &self.biology);
        let unscaled = self.fishing.draw(&mut errors[ages..], biology, stream);
        (future, unscaled)
    }

    fn start_in_words(&self, base_year: i32) -> String {
        match self.errors {
            Some(_) => format!("Numbers and F of {base_year}, drawn from their joint distribution"),
            None if self.model.noise && !matches!(self.model.uncertain, Uncertain::Nothing) => {
                format!(
                    "{base_year}, with every state and parameter drawn from their joint distribution"
                )
            }
            None => format!("Numbers and F of {base_year}, at their estimates"),
        }
    }

    fn noise_in_words(&self, count: usize) -> String {
        let noise = match self.fishing.steps {
            _ if !self.model.noise => return "None".into(),
            Some(_) => "In survival and in F, as fitted",
            None => "In survival, as fitted, but not in F",
        };
        format!("{noise}; {count} replicates, seed {}", self.seed)
    }
}
