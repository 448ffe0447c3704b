//! Counts of the work that a fit takes, which guard its speed without a clock.

use crate::forms::{Form, RECRUITMENTS};
use ccam_fit::{FitOptions, fit_counting_work};

/// Rounding differs between processors and can add a step, so counts may stray this far.
const SLACK: f64 = 0.2;

#[test]
fn work_counts_stay_as_recorded() {
    let recorded = [
        (
            Form {
                recruitment: RECRUITMENTS[0],
                ..Form::censored()
            },
            [127.0, 440.0, 488.0],
        ),
        (Form::at_age(), [49.0, 109.0, 110.0]),
        (
            Form {
                years: 400,
                ..Form::at_age()
            },
            [53.0, 114.0, 114.0],
        ),
    ];
    let mut options = FitOptions::default();
    options.starts = Some(1);
    for (form, recorded) in recorded {
        let template = form.template();
        let mut counts = [0.0; 3];
        for seed in 0..4 {
            let (fit, work) = fit_counting_work(
                &ccam_fit::Simulation::of_template(&template, seed)
                    .unwrap()
                    .stock,
                &options,
            )
            .unwrap();
            assert!(fit.converged);
            let work = [
                work[0].laplace_gradients,
                work[0].factorisations,
                work[0].joint_gradients,
            ];
            counts = std::array::from_fn(|kind| counts[kind] + work[kind] as f64);
        }
        let holds = counts
            .iter()
            .zip(recorded)
            .all(|(count, recorded)| (count / recorded - 1.0).abs() < SLACK);
        assert!(
            holds,
            "gradients, factorisations and joint gradients: {counts:?}, recorded as {recorded:?}"
        );
    }
}

#[test]
fn starts_that_stop_early_save_work_and_find_the_same_minima() {
    let mut finishing = FitOptions::default();
    finishing.finishes_every_start = true;
    let (mut gradients, mut with_several_minima) = ([0, 0], 0);
    for (form, seed) in [Form::censored(), Form::at_age()]
        .iter()
        .flat_map(|form| (0..4).map(move |seed| (form, seed)))
    {
        let stock = form.simulate(seed).stock;
        let fits = [&FitOptions::default(), &finishing]
            .map(|options| fit_counting_work(&stock, options).unwrap());
        for (total, (_, work)) in gradients.iter_mut().zip(&fits) {
            *total += work
                .iter()
                .map(|start| start.laplace_gradients)
                .sum::<usize>();
        }
        let [(early, _), (finished, _)] = fits;
        assert!((early.nll - finished.nll).abs() < 1e-6);
        assert_eq!(early.starts_at_best, finished.starts_at_best);
        assert_eq!(early.other_minima.len(), finished.other_minima.len());
        with_several_minima += usize::from(!early.other_minima.is_empty());
    }
    assert!(with_several_minima > 0);
    assert!(
        (gradients[0] as f64) < 0.9 * gradients[1] as f64,
        "{gradients:?}"
    );
}
