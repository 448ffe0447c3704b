//! The first page of help, which lists the commands in the order of an assessment.

use clap::Command;

/// Each stage of the work, with its commands. Any other command comes last.
const STAGES: [(&str, &[&str]); 5] = [
    ("Set up a stock", &["init", "import", "prepare", "check"]),
    ("Assess it", &["fit", "diagnose", "compare", "sample"]),
    ("Give advice", &["eqsim", "forecast", "advise", "export"]),
    ("Test by simulation", &["simulate", "mse"]),
    ("Tools", &["schema", "completions"]),
];

/// Gives the program a page of help with a heading for each stage, since clap has one for all commands.
pub(crate) fn by_stage(program: Command) -> Command {
    let styles = program.get_styles();
    let (heading, literal) = (styles.get_header(), styles.get_literal());
    let mut commands: Vec<(usize, usize, &Command)> = program
        .get_subcommands()
        .map(|command| {
            let mut stages = STAGES.iter().enumerate();
            let listed = stages.find_map(|(stage, (_, names))| {
                let place = names.iter().position(|name| *name == command.get_name())?;
                Some((stage, place))
            });
            let (stage, place) = listed.unwrap_or((STAGES.len() - 1, usize::MAX));
            (stage, place, command)
        })
        .collect();
    commands.sort_by_key(|&(stage, place, _)| (stage, place));

    let mut page = String::from("{about-with-newline}\n{usage-heading} {usage}\n");
    for stage in commands.chunk_by(|one, next| one.0 == next.0) {
        page += &format!("\n{heading}{}:{heading:#}\n", STAGES[stage[0].0].0);
        for (.., command) in stage {
            let about = command.get_about().cloned().unwrap_or_default();
            page += &format!("  {literal}{:<13}{literal:#}{about}\n", command.get_name());
        }
    }
    page += &format!("\n{heading}Options:{heading:#}\n{{options}}{{after-help}}");
    program.help_template(page)
}
