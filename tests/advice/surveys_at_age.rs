//! Rules that read the surveys at age of the simulated cod.

use super::harness::{of_fit, path, paths};
use super::ices::cod_fit;
use approx::assert_relative_eq;
use ccam_data::Result;
use ccam_fit::Fit;
use ccam_mse::{Advice, Observed, Procedure, Study, StudyOptions};

/// The TAC is a multiple of age 3 in the first survey.
#[derive(Clone)]
struct OfAge3;

impl Procedure for OfAge3 {
    fn advise(&mut self, seen: &Observed) -> Result<Advice> {
        let (name, ages) = seen.indices_at_age().next().unwrap();
        assert_eq!((name, ages.start), ("winter_survey", 1));
        assert!(seen.index_at_age(name, ages.end).is_err());
        let series = seen.index_at_age(name, 3)?;
        assert_eq!(series.iter().next_back().unwrap().0, seen.year() - 1);
        Ok(Advice::Tac(2.0 * series.latest().next().unwrap()))
    }
}

fn study(procedures: &str) -> Result<Study> {
    let options = StudyOptions::default().with_procedure("rust", OfAge3);
    of_fit(
        &cod_fit(),
        "years = 4\nreplicates = 2",
        procedures,
        &options,
    )
}

#[test]
fn formulas_index_rules_and_programs_read_the_same_age_of_a_survey() {
    let study = study(
        "[[procedure]]\nname = 'formula'\ntac = '2 * index_winter_survey_age_3'
         [[procedure]]\nname = 'ratio'\ninitial_tac = 1000
         index_ratio = { index = 'winter_survey_age_3', earlier = 1, limits = [0.001, 1000] }",
    )
    .unwrap();
    let tacs = paths(&study, "formula", "tac");
    assert!(tacs[0][4] != tacs[1][4]);
    assert_eq!(tacs[0][1..], path(&study, "rust", "tac")[1..]);

    // The last year of the fit has a survey and no catch, so the first advice rests on the one before.
    let stock = Fit::read(cod_fit()).unwrap().stock;
    let real = |back: usize| stock.indices[0].values[(stock.years - 1 - back, 2)];
    assert_eq!(tacs[0][1..3], [2.0 * real(1), 2.0 * real(0)]);
    let first = 1000.0 * real(1) / real(2);
    assert_relative_eq!(
        path(&study, "ratio", "tac")[1..3],
        [first, first * real(0) / real(1)],
        max_relative = 1e-12
    );
}

#[test]
fn an_age_that_a_survey_lacks_is_refused() {
    for rule in [
        "tac = 'index_winter_survey_age_9'",
        "index_ratio.index = 'winter_survey_age_9'",
    ] {
        let error = study(&format!("[[procedure]]\nname = 'a'\n{rule}"))
            .err()
            .unwrap()
            .plain();
        assert!(
            error.contains("winter_survey_age_9") && error.contains("winter_survey_age_1"),
            "{error}"
        );
    }
}
