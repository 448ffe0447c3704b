//! Applies an age-length key to one stratum's length frequency, and raises it to the landings.

use super::borrow::{Kind, Lender, Loan};
use super::raised::{Raised, Step};
use super::samples::{Class, Pool, Stratum};
use crate::Regression;

/// A stratum's catch at age, unless its year has no aged fish.
pub(super) fn stratum(
    lender: &mut Lender,
    stratum: &Stratum,
    landings: f64,
    weight: &Regression,
    ages: usize,
) -> Option<Raised> {
    let mut keys = vec![lender.lend(Kind::Ages, stratum, Step::Own)];
    for step in &Step::ALL[1..] {
        if keys[0].record.enough {
            break;
        }
        keys[0] = lender.lend(Kind::Ages, stratum, *step);
    }
    let key = keys[0].record.clone();
    let (lengths, aged_fish_as_lengths) = length_frequency(lender, stratum, key.step);
    let mut raised = Raised {
        stratum: stratum.clone(),
        landings,
        lengths: lengths.record,
        key,
        aged_fish_as_lengths,
        fish_aged_by_wider_key: 0.0,
        fish_aged_by_nearest_class: 0.0,
        raising_factor: 0.0,
        numbers: vec![0.0; ages],
        biomass: vec![0.0; ages],
    };
    let classes = &lengths.pool.classes;
    for step in Step::ALL.into_iter().filter(|&step| step > raised.key.step) {
        let widest = &keys[keys.len() - 1].pool.classes;
        if classes.keys().any(|number| !widest.contains_key(number)) {
            keys.push(lender.lend(Kind::Ages, stratum, step));
        }
    }
    for (number, measured) in classes {
        let aged = match keys
            .iter()
            .position(|key| key.pool.classes.contains_key(number))
        {
            Some(0) => &keys[0].pool.classes[number],
            Some(wider) => {
                raised.fish_aged_by_wider_key += measured.fish;
                &keys[wider].pool.classes[number]
            }
            None => {
                raised.fish_aged_by_nearest_class += measured.fish;
                nearest_class(&keys[keys.len() - 1].pool, *number)?
            }
        };
        let class_weight = weight.mean(&[(measured.summed_length / measured.fish).ln()]);
        for (age, of_age) in aged.at_age.iter().enumerate() {
            let fish = measured.fish * of_age / aged.fish;
            raised.numbers[age] += fish;
            raised.biomass[age] += fish * class_weight;
        }
    }
    raised.raising_factor = landings / raised.biomass.iter().sum::<f64>();
    for value in raised.numbers.iter_mut().chain(&mut raised.biomass) {
        *value *= raised.raising_factor;
    }
    (raised.key.fish > 0.0).then_some(raised)
}

/// The narrowest pool with enough length samples, and whether it is in fact the aged fish, who
/// stand in when there is no length sample within the step of the key.
fn length_frequency(lender: &mut Lender, stratum: &Stratum, key_step: Step) -> (Loan, bool) {
    let mut loan = lender.lend(Kind::Lengths, stratum, Step::Own);
    for wider in Step::ALL.into_iter().skip(1) {
        if loan.record.enough || (loan.record.step == key_step && loan.record.fish == 0.0) {
            break;
        }
        loan = lender.lend(Kind::Lengths, stratum, wider);
    }
    if loan.record.fish == 0.0 {
        return (lender.lend(Kind::Ages, stratum, key_step), true);
    }
    (loan, false)
}

/// The aged class nearest in length, the shorter in a tie.
fn nearest_class(key: &Pool, number: i64) -> Option<&Class> {
    let sides = [
        key.classes.range(..number).next_back(),
        key.classes.range(number..).next(),
    ];
    let nearest = sides
        .into_iter()
        .flatten()
        .min_by_key(|(other, _)| other.abs_diff(number));
    nearest.map(|(_, class)| class)
}
