//! Recaptures of tagged fish.

use crate::Role;
use crate::curves::Softplus;
use crate::density::negative_binomial::NegativeBinomial;
use crate::inputs::{Inputs, Value};
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target};
use ccam_data::Stock;
use ccam_data::stock::TagRecord;

const LOGIT_SURVIVAL: Kind = Kind {
    role: Role::Catchability,
    start: -0.5,
    remedy: "Merge this type of tag with another",
};
const LOGIT_PHI: Kind = Kind {
    role: Role::IndexSd,
    start: 0.0,
    ..LOGIT_SURVIVAL
};

/// Its rows are the records of one type of tag.
#[derive(Debug)]
pub(super) struct Tags {
    position: usize,
    logit_survival: Parameter,
    logit_phi: Parameter,
}

impl Tags {
    pub(super) fn new(stock: &Stock, position: usize, declare: &mut Declared) -> Self {
        let tags = &stock.tags[position];
        Self {
            position,
            logit_survival: declare.parameters.add(&tags.survival, LOGIT_SURVIVAL),
            logit_phi: declare.parameters.add(&tags.dispersion, LOGIT_PHI),
        }
    }
}

impl<T: Value> Equations<T> for Tags {
    /// `recaptures ~ NegativeBinomial(survival · released · scanned / N[year and age of release], φ)`
    /// (Tenningen and others 2011).
    fn own_terms(&self, inputs: &Inputs<T>) -> Vec<Comparison<T>> {
        let tags = &inputs.stock.tags[self.position];
        let record = |row: usize| {
            Some(&tags.records[row]).filter(|record| record.released * record.scanned > 0.0)
        };
        let log_chances =
            |record: &TagRecord| (record.released * record.scanned / tags.fish_per_unit).ln();
        let log_n = inputs.state_at(|row| record(row).map(|record| (record.year, record.age)));
        let log_survival = -(-inputs.parameter(self.logit_survival)).through::<Softplus>();
        let log_mean =
            log_survival + inputs.data(|row| record(row).map_or(0.0, log_chances)) - log_n;
        let count = inputs.observed(0, |row| record(row).map(|record| record.recaptured));
        let density = NegativeBinomial {
            logit_phi: inputs.parameter(self.logit_phi),
        };
        vec![Comparison::new(
            Target::Data,
            [count.about(log_mean, 0.0.into())],
            density,
        )]
    }
}

impl ModelPart for Tags {
    fn source(&self, stock: &Stock) -> Source {
        let tags = &stock.tags[self.position];
        Source {
            own_rows: tags
                .records
                .iter()
                .map(|record| Some(record.year))
                .collect(),
            ..Source::new(&tags.name, None)
        }
    }

    fn record_own(&self, row: usize, drawn: &[(usize, f64)], stock: &mut Stock) {
        if let &[(_, count)] = drawn {
            stock.tags[self.position].records[row].recaptured = count;
        }
    }
}
