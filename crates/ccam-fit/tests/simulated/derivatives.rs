//! One harness checks the derivatives of every term against differences.

use crate::forms::{CATCHES, FISHINGS, Form, INDICES, RECRUITMENTS};
use approx::assert_relative_eq;
use ccam_fit::Simulation;
use ccam_model::{Model, dot};
use nalgebra::{DMatrix, DVector};

const STEP: f64 = 1e-5;

/// Each form differs from a small stock in one term.
fn forms() -> Vec<Form> {
    let base = || Form {
        years: 19,
        ages: 4,
        ..Form::at_age()
    };
    let mut forms = Vec::new();
    for first_age in [0, 1, 2] {
        forms.extend(RECRUITMENTS.map(|recruitment| Form {
            recruitment,
            first_age,
            ..base()
        }));
    }
    forms.extend(FISHINGS.map(|fishing| Form {
        fleets: vec![(fishing, CATCHES[3])],
        ..base()
    }));
    forms.extend(CATCHES.map(|catch| Form {
        fleets: vec![(FISHINGS[0], catch)],
        ..base()
    }));
    forms.extend(INDICES.map(|index| Form {
        indices: vec![INDICES[1], index],
        ..base()
    }));
    forms.push(Form {
        fleets: vec![(FISHINGS[0], CATCHES[0]), (FISHINGS[2], CATCHES[4])],
        ..base()
    });
    forms
}

fn shifted(values: &[f64], position: usize, step: f64) -> Vec<f64> {
    let mut values = values.to_vec();
    values[position] += step;
    values
}

fn check(form: &Form) {
    let Simulation {
        mut stock, truth, ..
    } = form.simulate(1);
    stock.indices[0].values[(4, 1)] = f64::NAN;
    stock.fleets[0].numbers[(6, 1)] = f64::NAN;
    let model = Model::new(&stock).unwrap();
    let parameters: Vec<f64> = truth
        .parameters
        .iter()
        .map(|parameter| parameter.1)
        .collect();
    let states =
        (0..stock.years).flat_map(|year| [truth.log_n.row(year), truth.log_f.row(year)].concat());
    check_at(&model, &parameters, states.collect());
}

/// Checks the first derivatives by the mode, the second by the log determinant and the mode's
/// response, and the third by the gradient. The differences are of plain arithmetic.
pub(crate) fn check_at(model: &Model, parameters: &[f64], states: Vec<f64>) {
    let mut laplace = model.laplace();
    let point = laplace.evaluate(parameters, states, 1e-10).unwrap();
    let mode = &point.states;
    assert_relative_eq!(
        point.joint_nll,
        model.joint_nll(mode, parameters),
        epsilon = 1e-8
    );

    let count = mode.len();
    let slope = |states: &[f64], position| {
        let at = |step| model.joint_nll(&shifted(states, position, step), parameters);
        (at(STEP) - at(-STEP)) / (2.0 * STEP)
    };
    for position in 0..count {
        assert!(
            slope(mode, position).abs() < 1e-3,
            "state {position} is not at the mode"
        );
    }
    let unit = |position| shifted(&vec![0.0; count], position, 1.0);
    let covariance = DMatrix::from_columns(
        &(0..count)
            .map(|position| DVector::from(laplace.covariance_times(&unit(position))))
            .collect::<Vec<_>>(),
    );
    assert_relative_eq!(
        -covariance.clone().cholesky().unwrap().ln_determinant(),
        point.log_determinant,
        epsilon = 1e-6
    );
    // Along H^-1 v the curvature is v' H^-1 v.
    for wave in 1..6 {
        let pull: Vec<f64> = (0..count)
            .map(|position| ((wave * position) as f64).cos())
            .collect();
        let direction = laplace.covariance_times(&pull);
        let length = 1e-2 / dot(&pull, &direction).sqrt();
        let at = |sign: f64| {
            let states: Vec<f64> = mode
                .iter()
                .zip(&direction)
                .map(|(state, step)| state + sign * length * step)
                .collect();
            model.joint_nll(&states, parameters)
        };
        assert_relative_eq!(
            at(1.0) - 2.0 * at(0.0) + at(-1.0),
            1e-4,
            max_relative = 1e-4
        );
    }

    for position in 0..parameters.len() {
        let response = laplace.response(&shifted(&vec![0.0; parameters.len()], position, 1.0));
        let [above, below] = [STEP, -STEP].map(|step| {
            laplace
                .clone()
                .evaluate(&shifted(parameters, position, step), mode.clone(), 1e-10)
                .unwrap()
        });
        assert_relative_eq!(
            point.gradient[position],
            (above.nll - below.nll) / (2.0 * STEP),
            epsilon = 1e-5,
            max_relative = 1e-6
        );
        for (state, &slope) in response.states.iter().enumerate() {
            assert_relative_eq!(
                slope,
                (above.states[state] - below.states[state]) / (2.0 * STEP),
                epsilon = 1e-4
            );
        }
    }
}

#[test]
fn every_term_and_the_laplace_gradient_agree_with_differences() {
    for form in forms() {
        println!("{form:?}");
        check(&form);
    }
}
