# Harvest rules that are R functions.

# The rules' names, and the one function through which Rust calls them.
rule_options <- function(rules) {
  is_valid <- is.list(rules) && all(vapply(rules, is.function, TRUE))
  if (!is_valid || (length(rules) > 0 && !has_names(rules))) {
    refuse("`rules` must be a list of functions, each with a name of its own.")
  }
  names <- as_utf8(as.character(names(rules)))
  answer <- function(question) {
    seen <- shape_seen(question$seen)
    rule <- rules[[match(question$rule, names)]]
    as_advice(rule(seen), question$rule, seen)
  }
  list(rules = names, answer = answer)
}

shape_seen <- function(seen) {
  by_year <- function(series) {
    matrix(series$values, length(seen$last_tac), dimnames = list(NULL, series$years))
  }
  seen$tac <- by_year(seen$tac)
  seen$catch <- by_year(seen$catch)
  seen$index <- lapply(seen$index, by_year)
  seen$index_at_age <- lapply(seen$index_at_age, function(survey) {
    shape <- c(length(seen$last_tac), length(survey$years), length(survey$ages))
    array(survey$values, shape, list(NULL, year = survey$years, age = survey$ages))
  })
  seen
}

# A list of one kind of advice, with a number for each replicate.
as_advice <- function(advice, rule, seen) {
  replicates <- length(seen$last_tac)
  fault <- function(...) refuse("procedure ", rule, ", year ", seen$year, ": the rule ", ...)
  if (!is.list(advice)) advice <- list(tac = advice)
  if (!isTRUE(names(advice) %in% c("tac", "f", "f_multiplier"))) {
    fault("must give TACs, or a list of just one of `tac`, `f` and `f_multiplier`.")
  }
  values <- advice[[1]]
  if (!is.numeric(values)) fault("gave ", class(values)[[1]], " values, not numbers.")
  if (!length(values) %in% c(1, replicates)) {
    fault("gave ", length(values), " values for ", replicates, " replicates. Give one for each, or one for all.")
  }
  stats::setNames(list(rep_len(as.double(values), replicates)), names(advice))
}
