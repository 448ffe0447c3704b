//! The parts of a model that cannot work together, or in which one leaves the other nothing to do.

use super::{ActsOn, Centre, CurveForm, FirstNumbers, MortalityMean, RecruitmentModel, Stock};

/// Two parts that exclude each other.
pub(crate) struct Conflict {
    /// The setting of one of them.
    pub(crate) key: String,
    pub(crate) message: String,
    pub(crate) remedy: &'static str,
}

/// A part, if the stock has it, and what it is called.
type Part = (bool, &'static str);

#[derive(Default)]
struct Conflicts(Vec<Conflict>);

impl Conflicts {
    fn add(&mut self, holds: bool, key: &str, message: &str, remedy: &'static str) {
        if holds {
            self.0.push(Conflict {
                key: key.to_owned(),
                message: message.to_owned(),
                remedy,
            });
        }
    }

    fn exclude(&mut self, key: &str, (has, name): Part, others: &[Part]) {
        for (has_other, other) in others {
            let message = format!("{name} cannot be combined with {other}");
            self.add(has && *has_other, key, &message, "Remove one of the two.");
        }
    }
}

impl Stock {
    /// Every conflict of a stock whose shapes are right.
    pub(crate) fn conflicts(&self) -> Vec<Conflict> {
        let mut found = Conflicts::default();
        self.conflicts_of_numbers(&mut found);
        self.conflicts_of_mortality(&mut found);
        self.conflicts_of_fleets(&mut found);
        let is_beverton_holt = match self.recruitment.curve {
            Some(curve) => curve.form == CurveForm::BevertonHolt,
            None => self.recruitment.model == RecruitmentModel::BevertonHolt,
        };
        found.add(
            !is_beverton_holt && self.has_effect_on(&[ActsOn::Beta, ActsOn::AlphaAndBeta]),
            "covariate",
            "a covariate acts on beta, which needs a Beverton-Holt curve",
            "Set model = \"beverton-holt\" under [recruitment], or let it act on alpha.",
        );
        found.0
    }

    fn conflicts_of_numbers(&self, found: &mut Conflicts) {
        let (numbers, process, recruitment) = (&self.numbers, &self.process, &self.recruitment);
        let tails = || process.heavy_tails.iter().map(|&share| share > 0.0);
        let recruit_tails = (tails().next() == Some(true), "heavy tails of recruitment");
        let survival_tails = (tails().skip(1).any(|has| has), "heavy tails of survival");
        let means = (
            !process.first_year_means.is_empty(),
            "means of the first year's numbers",
        );
        let correlated = (
            numbers.survival.parameters().next().is_some(),
            "correlated survival",
        );
        let coupled = (numbers.coupled, "coupled recruitment");
        let by_year = (
            numbers.recruitment_by_year.is_some(),
            "autocorrelated recruitment",
        );
        let driven = (
            self.has_effect_on(&[ActsOn::Alpha, ActsOn::Beta, ActsOn::AlphaAndBeta]),
            "a covariate that acts on recruitment",
        );
        found.exclude(
            "numbers.recruits",
            (
                numbers.fixed_recruits,
                "a parameter for each year's recruits",
            ),
            &[
                (
                    recruitment.model != RecruitmentModel::RandomWalk,
                    "a recruitment model",
                ),
                (driven.0 || !recruitment.covariates.is_empty(), driven.1),
                (
                    process.recruitment_centre != Centre::Median,
                    "a centre of recruitment",
                ),
                recruit_tails,
                coupled,
                by_year,
                means,
            ],
        );
        found.exclude(
            "numbers.survival",
            (numbers.exact_survival, "exact survival"),
            &[
                (
                    process.survival_centre != Centre::Median,
                    "a centre of survival",
                ),
                survival_tails,
                correlated,
                coupled,
                means,
            ],
        );
        found.exclude(
            "numbers.survival_correlated_by",
            correlated,
            &[survival_tails, means],
        );
        found.exclude("numbers.coupled", coupled, &[recruit_tails, by_year]);
        found.exclude(
            "numbers.autocorrelated_recruits",
            by_year,
            &[recruit_tails, means],
        );
        let fitted_first = (
            numbers.first_year != FirstNumbers::States,
            "a first year of parameters",
        );
        found.exclude("numbers.first_year", fitted_first, &[means]);
        found.add(
            numbers.survival.by_age.is_some() && self.ages == 2 && !numbers.coupled,
            "numbers.survival_correlated_by",
            "one age of survivors has no other to correlate with",
            "Correlate it by year only, or set coupled = true.",
        );
        for (key, (has, name)) in [
            ("numbers.coupled", coupled),
            ("numbers.autocorrelated_recruits", by_year),
            ("covariate", driven),
        ] {
            found.add(
                has && !self.predicts_recruits_a_year_ahead(),
                key,
                &format!("{name} needs recruits that follow from the year before, but these come from the SSB at a lag of {}", self.first_age),
                "Use mean or random-walk recruitment, or let the model start at age 1.",
            );
        }
    }

    fn conflicts_of_mortality(&self, found: &mut Conflicts) {
        let Some(model) = &self.mortality else {
            return;
        };
        let (processes, from_weight) = (
            &self.biology.processes,
            model.mean == MortalityMean::FromWeight,
        );
        found.exclude(
            "mortality",
            (true, "a model of M, or a covariate that acts on M,"),
            &[(
                processes.natural_mortality.is_some(),
                "a process for the table of M",
            )],
        );
        found.exclude(
            "mortality.mean",
            (from_weight, "M from weight"),
            &[(
                processes.stock_weight.is_some(),
                "a process for the stock weights",
            )],
        );
        found.add(
            from_weight && self.biology.stock_weight.values().contains(&0.0),
            "mortality.mean",
            "M from weight needs every stock weight to be above 0",
            "Fill in the weights, or fit the mean in another way.",
        );
        found.add(
            model.given.values().contains(&0.0),
            "biology.natural_mortality",
            "a model of M needs every given M to be above 0",
            "Give a small M in place of 0.",
        );
    }

    fn conflicts_of_fleets(&self, found: &mut Conflicts) {
        for (position, fleet) in self.fleets.iter().enumerate() {
            let key = match self.fleets.len() {
                1 => "fishing".to_owned(),
                _ => format!("fleet.{}.fishing", position + 1),
            };
            found.exclude(
                &key,
                (
                    fleet.separable.yearly_f.is_some(),
                    "a parameter for each year's F",
                ),
                &[
                    (
                        fleet.steps != Default::default(),
                        "heavy tails or a first-year mean of F",
                    ),
                    (
                        self.fleet_sums
                            .iter()
                            .any(|sum| sum.fleets.contains(&position)),
                        "a sum of fleets",
                    ),
                ],
            );
            let skips_an_age = |&curve: &usize| {
                (0..self.ages).any(|age| {
                    fleet.fishing.catches(age) && !self.selectivities[curve].selects(age)
                })
            };
            found.add(
                fleet.composition.is_none() && fleet.separable.curves.iter().any(skips_an_age),
                &key,
                "selectivities that are 0 at different ages need a catch that is observed as a composition",
                "Fix the same ages at 0 in each, or add [catch.composition].",
            );
        }
    }
}
