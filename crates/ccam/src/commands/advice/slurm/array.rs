//! Job arrays that stay within a cluster's limit, and the user's throttle on them.

use ccam_data::{Error, Result};

/// Slurm's default `MaxArraySize`. An index must be below it.
const USUAL_ARRAY_SIZE: usize = 1001;

/// Some shards as one job array.
#[derive(Debug, PartialEq)]
pub(super) struct Array {
    /// A shard's number is its index plus this.
    pub(super) offset: usize,
    /// The indices, as in `1-4,7-7`.
    pub(super) indices: String,
}

/// The highest index that an array may have, from the text of `scontrol show config`.
pub(super) fn highest_index(config: &str) -> usize {
    let size = config.lines().find_map(|line| {
        let value = line.strip_prefix("MaxArraySize")?.split_once('=')?.1;
        value.trim().parse().ok()
    });
    let most_tasks = config
        .split([',', ' ', '\n'])
        .find_map(|word| word.strip_prefix("max_array_tasks=")?.parse().ok());
    let highest = size.unwrap_or(USUAL_ARRAY_SIZE).saturating_sub(1);
    highest.min(most_tasks.unwrap_or(usize::MAX))
}

/// The arrays of the shards with these rising numbers.
pub(super) fn split(numbers: &[usize], highest_index: usize) -> Result<Vec<Array>> {
    if highest_index == 0 {
        return Err(Error::new("this cluster takes no job arrays")
            .remedy("Submit one job that runs with --shards, and without --slurm."));
    }
    let offset_of = |number: usize| (number - 1) / highest_index * highest_index;
    let groups = numbers.chunk_by(|&a, &b| offset_of(a) == offset_of(b));
    Ok(groups
        .map(|group| array(group, offset_of(group[0])))
        .collect())
}

fn array(numbers: &[usize], offset: usize) -> Array {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b);
    let runs = runs.map(|run| format!("{}-{}", run[0] - offset, run[run.len() - 1] - offset));
    Array {
        offset,
        indices: runs.collect::<Vec<_>>().join(","),
    }
}

/// What the user wrote after `--`.
#[derive(Debug, Default, PartialEq)]
pub(super) struct UserOptions {
    /// The most shards that may run at once.
    pub(super) throttle: Option<usize>,
    /// The options that go to `sbatch` as they are.
    pub(super) passed_on: Vec<String>,
}

impl UserOptions {
    pub(super) fn parse(options: &[String], shards: usize) -> Result<Self> {
        let (mut parsed, mut options) = (Self::default(), options.iter());
        while let Some(option) = options.next() {
            let (name, attached) = match option.strip_prefix("-a") {
                Some(value) => ("--array", value),
                None => option.split_once('=').unwrap_or((option, "")),
            };
            // sbatch also takes the start of an option's name.
            let stands_for = |full: &str| name.len() > 3 && full.starts_with(name);
            if stands_for("--array") {
                let value = match attached {
                    "" => options.next().map_or("", String::as_str),
                    value => value,
                };
                parsed.throttle = throttle(value, shards)?;
            } else if stands_for("--wrap") {
                return Err(
                    Error::new(format!("`{option}` cannot be passed on to sbatch"))
                        .remedy("Leave it out: ccam writes the script."),
                );
            } else {
                parsed.passed_on.push(option.clone());
            }
        }
        Ok(parsed)
    }
}

/// The limit in an array such as `%20` or `1-100%20`, whose indices must be those of the shards.
fn throttle(array: &str, shards: usize) -> Result<Option<usize>> {
    let every_shard = format!("1-{shards}");
    if array == every_shard {
        return Ok(None);
    }
    let limit = array
        .split_once('%')
        .filter(|(indices, _)| indices.is_empty() || *indices == every_shard)
        .and_then(|(_, limit)| limit.parse().ok());
    match limit {
        Some(1..) => Ok(limit),
        _ => Err(
            Error::new(format!("`--array={array}` cannot be passed on to sbatch")).remedy(
                "Set the array's size with --shards. To run at most 20 at once, write --array=%20.",
            ),
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(options: &str) -> Result<UserOptions> {
        UserOptions::parse(&Vec::from_iter(options.split(' ').map(String::from)), 100)
    }

    #[test]
    fn a_throttle_is_read_in_each_spelling_and_other_arrays_are_refused() {
        for spelling in [
            "--array=%20",
            "--array 1-100%20",
            "-a%20",
            "-a %20",
            "--arr=%20",
        ] {
            let options = parse(&format!("--account=fish {spelling} -t 5")).unwrap();
            assert_eq!(options.throttle, Some(20));
            assert_eq!(options.passed_on, ["--account=fish", "-t", "5"]);
        }
        for refused in [
            "--array=1-7",
            "--array=0-99%5",
            "-a%0",
            "--array",
            "--wrap=ls",
        ] {
            assert!(parse(refused).is_err(), "{refused}");
        }
    }

    #[test]
    fn no_index_is_above_the_limit_of_the_cluster() {
        assert_eq!(highest_index(""), 1000);
        assert_eq!(highest_index("MaxArraySize            = 4\n"), 3);
        assert_eq!(
            highest_index("SchedulerParameters = defer,max_array_tasks=50\n"),
            50
        );
        let numbers = Vec::from_iter((1..=2001).filter(|number| *number != 1500));
        let arrays = split(&numbers, 1000).unwrap();
        let found = arrays.iter().map(|array| (array.offset, &*array.indices));
        assert_eq!(
            Vec::from_iter(found),
            [(0, "1-1000"), (1000, "1-499,501-1000"), (2000, "1-1")]
        );
        assert!(split(&numbers, highest_index("MaxArraySize = 0")).is_err());
    }
}
