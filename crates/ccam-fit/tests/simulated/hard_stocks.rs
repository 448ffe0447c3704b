//! Hard but ordinary stocks converge, and a model that cannot says why.

use crate::forms::{FISHINGS, Form, INDICES, converged, fit_by_default};
use ccam_data::stock::Prior;
use ccam_data::{Stock, YearAge};
use ccam_fit::{Fit, Quantity, Simulation};

/// Simulates both kinds of stock from a changed template. Each fit must converge, and hold the
/// true final SSB within four standard errors.
#[track_caller]
fn check(forms: &[Form], change: impl Fn(&mut Stock)) -> Vec<Fit> {
    let fit = |form: &Form| {
        let mut template = form.template();
        change(&mut template);
        let simulation = Simulation::of_template(&template, 3).unwrap();
        let fit = converged(&simulation.stock);
        let (found, truth) = (
            fit.series(Quantity::Ssb)[form.years - 1].unwrap(),
            simulation.truth.series[&Quantity::Ssb][form.years - 1].unwrap(),
        );
        assert!((found.value / truth).ln().abs() < 4.0 * found.log_se.unwrap());
        assert_eq!(
            Fit::from_json(&fit.to_json().unwrap()).unwrap().series,
            fit.series
        );
        fit
    };
    forms.iter().map(fit).collect()
}

fn both() -> [Form; 2] {
    [Form::censored(), Form::at_age()]
}

#[test]
fn ten_years_of_data() {
    check(&both().map(|form| Form { years: 10, ..form }), |_| {});
}

#[test]
fn a_closed_fishery() {
    let fits = check(&both(), |stock| {
        for year in [20, 21, 22, 39] {
            stock.fleets[0].closed[year] = true;
            stock.fleets[0].numbers.row_mut(year).fill(f64::NAN);
            stock.fleets[0].set_total(year, None);
        }
    });
    for fit in fits {
        let value = |quantity, year: usize| fit.series(quantity)[year].unwrap().value;
        assert_eq!(
            [value(Quantity::Fbar, 21), value(Quantity::Catch, 39)],
            [0.0; 2]
        );
        assert!(value(Quantity::Fbar, 23) > 0.0);
    }
}

#[test]
fn years_with_no_age_sample() {
    check(&both(), |stock| {
        [0, 17, 39]
            .into_iter()
            .for_each(|year| stock.fleets[0].numbers.row_mut(year).fill(f64::NAN))
    });
}

/// Leaves out the catch and the survey of some years and ages.
fn unobserve(stock: &mut Stock, years: std::ops::Range<usize>, ages: std::ops::Range<usize>) {
    for year in years {
        stock.fleets[0].numbers.row_mut(year)[ages.clone()].fill(f64::NAN);
        stock.indices[0].values.row_mut(year)[ages.clone()].fill(f64::NAN);
    }
}

#[test]
fn first_cohorts_that_nothing_observes_get_a_prior_and_a_warning() {
    for (years, ages, cohorts) in [(0..1, 0..7, &[5, 6][..]), (0..3, 4..7, &[4, 5, 6])] {
        let fits = check(&[Form::at_age()], |stock| {
            unobserve(stock, years.clone(), ages.clone())
        });
        let mut held = fits[0].unobserved_ages.clone();
        held.sort_unstable();
        assert_eq!(held, cohorts);
        assert!(fits[0].warnings.join(" ").contains("cohort aged 6 in 1971"));
    }
}

#[test]
fn an_f_that_no_catch_bears_on_is_named() {
    let mut stock = Form::at_age().simulate(1).stock;
    (0..40).for_each(|year| stock.fleets[0].numbers[(year, 0)] = 0.0);
    let said = match ccam_fit::fit(&stock, &Default::default()) {
        Ok(fit) => fit.problems.join(" "),
        Err(error) => error.plain(),
    };
    assert!(
        said.contains("age 1 is never caught") && said.contains("unfished_ages"),
        "{said}"
    );
}

#[test]
fn ar_errors_that_do_not_correlate() {
    let form = Form {
        years: 25,
        indices: vec![INDICES[2]],
        ..Form::at_age()
    };
    let mut template = form.template();
    *template.initial.get_mut("log_distance_index").unwrap() = 5.0;
    for seed in 0..8 {
        let fit = converged(&Simulation::of_template(&template, seed).unwrap().stock);
        assert!(fit.parameter("log_distance_index").unwrap().estimate > 0.3);
    }
}

#[test]
fn an_index_with_three_points() {
    let forms = both().map(|form| Form {
        indices: vec![form.indices[0], INDICES[3]],
        ..form
    });
    check(&forms, |stock| {
        (0..37).for_each(|year| stock.indices[1].values[(year, 0)] = f64::NAN)
    });
}

#[test]
fn very_wide_and_very_narrow_catch_bounds() {
    for ratio in [20.0, 1.0 + 1e-6] {
        check(&[Form::censored()], |stock| {
            (0..40).for_each(|year| stock.fleets[0].set_total(year, Some((1.0, ratio))))
        });
    }
}

#[test]
fn a_collapsed_stock() {
    let forms = both().map(|form| Form {
        recruitment: "model = 'beverton-holt'",
        ..form
    });
    let fits = check(&forms, |stock| {
        stock.simulation.as_mut().unwrap().f = vec![1.2];
        stock.initial.insert("log_alpha".into(), 0.8);
    });
    for fit in fits {
        let ssb = |year: usize| fit.series(Quantity::Ssb)[year].unwrap().value;
        assert!(ssb(39) < 0.02 * ssb(0));
    }
}

#[test]
fn parameters_that_the_data_cannot_tell_apart_are_named_and_a_prior_cures_them() {
    let scaled =
        "likelihood = 'lognormal', scaling = [{ years = [1971, 2010], parameter = 'log_scale' }]";
    let mut stock = Form {
        fleets: vec![(FISHINGS[0], scaled)],
        indices: vec![INDICES[3]],
        ..Form::at_age()
    }
    .simulate(1)
    .stock;
    let fit = fit_by_default(&stock);
    let problems = fit.problems.join(" ");
    assert!(!fit.converged);
    for word in ["tell apart", "log_scale", "log_q", "[fixed]"] {
        assert!(problems.contains(word), "{problems}");
    }
    let prior: Prior = serde_json::from_str(r#"{"mean": 0.3, "sd": 0.1}"#).unwrap();
    stock.priors.insert("log_scale".into(), prior);
    let scale = converged(&stock).parameter("log_scale").unwrap().clone();
    approx::assert_abs_diff_eq!(scale.estimate, 0.3, epsilon = 1e-4);
    approx::assert_abs_diff_eq!(scale.se.unwrap(), 0.1, epsilon = 1e-3);
}

#[test]
fn a_closed_year_is_simulated_without_a_catch() {
    for form in both() {
        let mut template = form.template();
        template.fleets[0].closed[20] = true;
        let stock = Simulation::of_template(&template, 3).unwrap().stock;
        let fleet = &stock.fleets[0];
        assert!(fleet.numbers.row(20).iter().all(|count| count.is_nan()));
        assert_eq!(fleet.total_bounds(20), None);
        assert!(fleet.has_catch(19));
    }
}

#[test]
fn a_stock_whose_size_the_data_do_not_fix_has_not_converged() {
    // So high an M explains the fall in numbers with age, and leaves nothing for F to explain.
    for form in both() {
        let mut stock = form.simulate(3).stock;
        stock.biology.natural_mortality = YearAge::filled(form.years, form.ages, 1.5);
        let fit = fit_by_default(&stock);
        let last = fit.series(Quantity::Ssb)[form.years - 1].unwrap();
        assert!(!fit.converged, "{last:?}");
        let says_why = fit.problems.join(" ").contains("do not fix the size");
        assert!(says_why || last.log_se.is_none(), "{:?}", fit.problems);
    }
}
