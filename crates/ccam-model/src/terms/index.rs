//! Surveys at age and other indices.

use super::year::{Year, log_if_positive};
use super::{Density, Member, Part, Term};
use crate::observation::{Surveyed, age_correlations, log_index};
use crate::years::Years;
use ccam_data::stock::Measure;

impl<Y: Years> Year<'_, Y> {
    pub(super) fn index(&self, position: usize) -> Term<Y::Value> {
        let index = &self.stock.indices[position];
        let columns = index.values.ages();
        // A year without the index may also lack a catch or catch weights, and must stay finite.
        let unused = self
            .years
            .when(|y| log_if_positive(index.values[(y, 0)]).is_none());
        let per_fish: Vec<_> = self
            .per_fish(index.measures)
            .into_iter()
            .map(|value| value + unused)
            .collect();
        let catch = self.fleet_catch_weight.iter().copied().sum::<Y::Value>() + unused;
        let surveyed = Surveyed {
            n: &self.n,
            log_n: &self.log_n,
            m: &self.m,
            f: &self.f,
            per_fish: &per_fish,
            ssb: self.ssb + unused,
            catch,
        };
        let member = |column: usize| {
            let (present, actual) = self.observed(|y| log_if_positive(index.values[(y, column)]));
            let log_level = surveyed.log_level(
                index.measures,
                (index.timing, index.f_timing),
                column,
                columns,
            );
            let log_power = index.power[column]
                .as_ref()
                .map(|name| self.parameter(name));
            let predicted = log_index(
                self.parameter(&index.catchability[column]),
                log_power,
                log_level,
            );
            Some(Member {
                column,
                present,
                actual,
                predicted,
                log_sd: self.parameter(index.errors.sd[column].as_ref()?),
            })
        };
        let correlations = age_correlations(&index.errors.correlation, columns, |name| {
            self.parameter(name)
        });
        Term {
            part: Part::Index(position),
            members: (0..columns).filter_map(member).collect(),
            density: Density::Normal(correlations),
        }
    }

    /// What one fish of each age adds to an index that sums over ages.
    fn per_fish(&self, measure: Measure) -> Vec<Y::Value> {
        let (biology, ages) = (&self.stock.biology, 0..self.stock.ages);
        match (measure, &biology.proportion_female, &biology.fecundity) {
            (Measure::EggProduction, Some(female), Some(fecundity)) => ages
                .map(|age| self.mature(female, age) * self.cell(fecundity, age))
                .collect(),
            (Measure::TotalBiomass, ..) => ages
                .map(|age| self.cell(&biology.stock_weight, age))
                .collect(),
            (Measure::TotalNumbers, ..) => vec![1.0.into(); ages.len()],
            (Measure::FishableBiomass, ..) => {
                let total_f: Y::Value = self.fleet_potential_f.iter().flatten().copied().sum();
                let fleets = || self.fleet_potential_f.iter().zip(&self.stock.fleets);
                ages.map(|age| {
                    fleets()
                        .map(|(f, fleet)| f[age] * self.cell(&fleet.weight, age))
                        .sum::<Y::Value>()
                        / total_f
                })
                .collect()
            }
            _ => Vec::new(),
        }
    }
}
