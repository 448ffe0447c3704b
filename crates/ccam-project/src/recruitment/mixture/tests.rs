use super::*;
use crate::numeric::mean;
use crate::stock_recruit::StockRecruit;
use approx::assert_relative_eq;

const FORMS: [Form; 3] = [Form::BevertonHolt, Form::Ricker, Form::HockeyStick];

fn stream() -> Stream {
    Streams {
        seed: 5,
        replicate: 0,
        noise: true,
    }
    .get(Purpose::Recruitment, "")
}

/// Pairs about a curve with slope 4 that bends at an SSB of 300.
fn simulated(form: Form, errors: Errors, sigma: f64) -> Pairs {
    let curve = StockRecruit {
        form,
        log_alpha: 4f64.ln(),
        log_beta: -(300f64.ln()),
    };
    let ssb: Vec<f64> = (2..32).map(|step| 30.0 * f64::from(step)).collect();
    let mut stream = stream();
    let recruits = ssb.iter().map(|&ssb| {
        let value = errors.expected(&curve, ssb) + sigma * stream.normal();
        if errors == Errors::Normal {
            value
        } else {
            value.exp()
        }
    });
    Pairs {
        recruits: recruits.collect(),
        ssb,
        errors,
    }
}

#[test]
fn finds_the_form_and_the_bend_that_made_the_data() {
    for (form, errors, sigma) in [
        (Form::HockeyStick, Errors::Normal, 30.0),
        (Form::Ricker, Errors::Lognormal, 0.05),
    ] {
        let mixture = Mixture::fit(&FORMS, simulated(form, errors, sigma), 1).unwrap();
        let (posterior, probability) = mixture.forms.iter().find(|(p, _)| p.form == form).unwrap();
        assert!(*probability > 0.99 && posterior.draws.len() == 1000);
        assert_relative_eq!(
            mean(posterior.draws.iter().map(|d| (-d.curve.log_beta).exp())),
            300.0,
            max_relative = 0.05
        );
        assert_eq!(mixture.choose(&mut stream()).curve.form, form);
    }
}

#[test]
fn the_posterior_matches_quadrature_under_flat_priors() {
    let pairs = simulated(Form::HockeyStick, Errors::Normal, 400.0);
    let (mut total, mut sums) = (0.0, [0.0; 2]);
    for (a, b) in (1..500)
        .flat_map(|i| (0..=174).map(move |j| (0.05 * f64::from(i), 60.0 + 5.0 * f64::from(j))))
    {
        let errors = pairs
            .ssb
            .iter()
            .zip(&pairs.recruits)
            .map(|(s, r)| r - a * s.min(b));
        // A flat prior on sigma integrates to the sum of squares to the power -(n - 1) / 2.
        let weight = (errors.map(|error| error * error).sum::<f64>() / 1e6).powf(-14.5);
        total += weight;
        sums = [sums[0] + weight * a, sums[1] + weight * b];
    }
    let posterior = Posterior::sample(Form::HockeyStick, &pairs, 1).unwrap();
    for (position, sum) in sums.into_iter().enumerate() {
        let draws = marginal(&posterior, position);
        let se = (crate::numeric::variance(&draws) / posterior.convergence.effective_draws).sqrt();
        approx::assert_abs_diff_eq!(mean(draws), sum / total, epsilon = 3.0 * se);
    }
}

#[test]
fn a_negative_recruitment_is_drawn_again_from_the_positive_part() {
    let mixture = Mixture::fit(
        &[Form::Ricker],
        simulated(Form::Ricker, Errors::Normal, 30.0),
        1,
    )
    .unwrap();
    let mut stream = stream();
    let draw = mixture.choose(&mut stream);
    let mut recruit = |_| mixture.recruits(&draw, 1e-9, (stream.normal(), stream.uniform()));
    let drawn: Vec<_> = (0..20_000).map(&mut recruit).collect();
    assert!(drawn.iter().all(|(recruits, _)| *recruits > 0.0));
    assert_relative_eq!(
        mean(drawn.iter().map(|d| f64::from(d.1))),
        0.5,
        epsilon = 0.02
    );
    let half_normal_mean = draw.sigma * std::f64::consts::FRAC_2_PI.sqrt();
    assert_relative_eq!(
        mean(drawn.iter().map(|d| d.0)),
        half_normal_mean,
        max_relative = 0.02
    );
}

#[test]
fn refuses_data_that_cannot_tell_a_curve() {
    let fault = |pairs| Mixture::fit(&FORMS, pairs, 1).unwrap_err().to_string();
    let flat = |count| Pairs {
        ssb: vec![5.0; count],
        recruits: vec![9.0; count],
        errors: Errors::Normal,
    };
    assert!(fault(flat(4)).contains("needs 8"));
    assert!(fault(flat(20)).contains("varies"));
    assert!(fault(simulated(Form::Ricker, Errors::Normal, 0.0)).contains("exactly on a ricker"));
}
