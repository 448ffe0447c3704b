# The two take the same arguments, and differ only in their reports.
study_runner <- function(forecast) {
  function(x = NULL, ..., rules = list(), tune = FALSE, trajectories = FALSE, starts = NULL,
           data_dir = NULL, threads = NULL, out = NULL) {
    settings <- list(...)
    if (is.list(tune)) {
      settings$tune <- tune
      tune <- TRUE
    }
    scratch <- tempfile("ccam")
    on.exit(unlink(scratch, recursive = TRUE))
    options <- c(rule_options(rules), list(
      forecast = forecast, tune = as_flag(tune), trajectories = as_flag(trajectories),
      starts = as_count(starts, 1)
    ))
    source <- study_source(x, settings, data_dir, scratch)
    study <- run_job(rust_study, source, options, out, threads)
    warn_each(study$warnings)
    if (length(study$problems) > 0) warn_unconverged(study$problems)
    structure(study, class = "ccam_study")
  }
}

ccam_forecast <- study_runner(forecast = TRUE)

ccam_mse <- study_runner(forecast = FALSE)

study_source <- function(x, settings, data_dir, scratch) {
  if (is.character(x)) {
    return(settings_source(as_path(x), settings, data_dir, scratch))
  }
  name <- "Study"
  if (inherits(x, "ccam_fit")) {
    name <- x$stock$name
    settings <- c(settings, list(base.fit = x))
    if ("fit" %in% names(settings[["base"]])) refuse("Give the fit as `x` or in `base`, not both.")
  } else if (!is.null(x)) {
    refuse("`x` must be the result of ccam_fit(), or the path of a study file.")
  }
  if (is.null(settings[["name"]])) settings$name <- name
  settings_source(NULL, settings, data_dir, scratch)
}

print.ccam_study <- function(x, ...) {
  cat(x$name, ": ", format(x$replicates, scientific = FALSE), " replicates\n", sep = "")
  if (length(x$problems) > 0) cat(unconverged(x$problems), "\n", sep = "")
  # `[[`, because `$` would take a longer name for one that is absent.
  by_set <- !is.null(x[["sets"]])
  scores <- if (by_set) x$sets else x$performance
  for (group in unique(scores[[1]])) {
    cat("\n", if (by_set) "Set " else "Operating model ", group, "\n", sep = "")
    own <- scores[scores[[1]] == group, ]
    cells <- vapply(signif(own$value, 3), format, "", scientific = 9)
    labels <- list(unique(own$statistic), unique(own$procedure))
    print(matrix(cells, length(labels[[1]]), dimnames = labels), quote = FALSE, right = TRUE)
  }
  if (!is.null(x[["tuning"]])) {
    tuned <- x$tuning[x$tuning$chosen, ]
    cat(sprintf("\nTuned %s of %s to %.5g\n", tuned$setting, tuned$procedure, tuned$value))
  }
  print_table_names(x)
  invisible(x)
}

summary.ccam_study <- function(object, ...) {
  object$performance
}
