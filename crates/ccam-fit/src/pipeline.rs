//! A fit, from top to bottom: start, search, judge, errors, result.

use crate::assemble::{assemble, series};
use crate::confounding::m_or_catch;
use crate::fitted::model_holding;
use crate::judge::{cannot_start, judge, unfixed_size};
use crate::propagation::SeriesErrors;
use crate::search::search_holding_unobserved;
use crate::{Fit, FitOptions};
use ccam_data::{Result, Stock};
use ccam_model::Work;

/// Fits a stock. A fit that does not converge is still returned, marked, with its problems.
pub fn fit(stock: &Stock, options: &FitOptions) -> Result<Fit> {
    fit_counting_work(stock, options).map(|(fit, _)| fit)
}

/// [`fit`], with the work that each start's search took.
pub fn fit_counting_work(stock: &Stock, options: &FitOptions) -> Result<(Fit, Vec<Work>)> {
    let held = options
        .start
        .as_ref()
        .map(|start| &start.unobserved_ages[..]);
    let mut model = model_holding(stock, held.unwrap_or_default())?;
    let starts = options.starts_for(stock)?;

    let (mut objective, searches) = search_holding_unobserved(&mut model, options, starts)?;
    let (best, starts_at_best) = searches
        .best()
        .map_err(|fault| cannot_start(&model, fault))?;

    let mut judgement = judge(&model, &mut objective, best);
    let errors = SeriesErrors::new(&model, &objective, &judgement);
    let series = series(&model, &objective, &errors, &judgement.point);
    judgement
        .warnings
        .extend(m_or_catch(stock, &objective.laplace, &errors));
    judgement.problems.extend(unfixed_size(&series));

    let fit = Fit {
        starts,
        starts_at_best,
        other_minima: searches.minima(&model).into_iter().skip(1).collect(),
        ..assemble(&model, &objective, judgement, series)
    };
    Ok((fit, searches.work()))
}
