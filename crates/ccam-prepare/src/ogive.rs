//! A logistic regression of maturity on age or length.

use ccam_data::normal::Z_95;
use nalgebra::{Matrix2, Vector2};

const MOST_STEPS: usize = 100;
/// The fit ends when a Newton step would gain less log likelihood than this.
const TOLERANCE: f64 = 1e-14;

/// The fish of one age or length.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Class {
    /// The age or length.
    pub x: f64,
    /// The number of mature fish.
    pub mature: f64,
    /// The number of immature fish.
    pub immature: f64,
}

/// A fitted ogive, logit(P) = b0 + b1 x.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Ogive {
    /// The intercept.
    pub b0: f64,
    /// The slope.
    pub b1: f64,
    /// The age or length at which half are mature.
    pub x50: f64,
    /// Its standard error, by the delta method.
    pub x50_se: f64,
}

impl Ogive {
    /// The proportion mature.
    pub fn at(&self, x: f64) -> f64 {
        logistic(self.b0 + self.b1 * x)
    }

    /// The 95% interval of [`Self::x50`].
    pub fn x50_interval(&self) -> (f64, f64) {
        (self.x50 - Z_95 * self.x50_se, self.x50 + Z_95 * self.x50_se)
    }

    /// The maximum likelihood fit to classes in rising order, or the reason why there is none.
    pub(crate) fn fit(classes: &[Class]) -> Result<Self, &'static str> {
        let mature = || {
            classes
                .iter()
                .filter(|class| class.mature > 0.0)
                .map(|class| class.x)
        };
        let immature = || {
            classes
                .iter()
                .filter(|class| class.immature > 0.0)
                .map(|class| class.x)
        };
        // Unless the two kinds overlap, the likelihood rises for ever with the slope.
        if immature().next_back() <= mature().next() || mature().next_back() <= immature().next() {
            return Err("complete separation: mature and immature fish do not overlap");
        }
        let (low, high) = (classes[0].x, classes[classes.len() - 1].x);
        let (centre, scale) = ((low + high) / 2.0, (high - low) / 2.0);
        let (b, covariance) = newton(classes, centre, scale).ok_or("the fit did not converge")?;
        if b.y <= 0.0 {
            return Err("the proportion mature does not rise");
        }
        let gradient = Vector2::new(-1.0 / b.y, b.x / b.y.powi(2));
        Ok(Self {
            b0: b.x - b.y * centre / scale,
            b1: b.y / scale,
            x50: centre - scale * b.x / b.y,
            x50_se: scale * gradient.dot(&(covariance * gradient)).sqrt(),
        })
    }
}

fn logistic(logit: f64) -> f64 {
    1.0 / (1.0 + (-logit).exp())
}

/// The coefficients on (x - centre) / scale, and their covariance.
fn newton(classes: &[Class], centre: f64, scale: f64) -> Option<(Vector2<f64>, Matrix2<f64>)> {
    let design = |class: &Class| Vector2::new(1.0, (class.x - centre) / scale);
    let softplus = |x: f64| x.max(0.0) + (-x.abs()).exp().ln_1p();
    let nll = |b: Vector2<f64>| -> f64 {
        let term = |class: &Class| {
            let logit = b.dot(&design(class));
            class.mature * softplus(-logit) + class.immature * softplus(logit)
        };
        classes.iter().map(term).sum()
    };
    let mut b = Vector2::zeros();
    for _ in 0..MOST_STEPS {
        let (mut score, mut information) = (Vector2::zeros(), Matrix2::zeros());
        for class in classes {
            let (x, fish) = (design(class), class.mature + class.immature);
            let p = logistic(b.dot(&x));
            score += x * (class.mature - fish * p);
            information += x * x.transpose() * (fish * p * (1.0 - p));
        }
        let covariance = information.try_inverse()?;
        let (step, current) = (covariance * score, nll(b));
        if step.dot(&score) < TOLERANCE * (1.0 + current) {
            return Some((b + step, covariance));
        }
        let mut trials = (0..40).map(|halvings| b + step / 2_f64.powi(halvings));
        b = trials.find(|&trial| nll(trial) <= current * (1.0 + TOLERANCE))?;
    }
    None
}
