ccam_diagnose <- function(fit, peels = NULL, jitters = NULL, self_tests = NULL,
                          laplace_checks = NULL, profile = NULL, seed = 0,
                          threads = NULL, out = NULL) {
  check_fit(fit)
  if (!is.null(profile) && (!is.character(profile) || anyNA(profile))) {
    refuse("`profile` must be names of parameters, or character() for none.")
  }
  options <- list(
    peels = as_count(peels), jitters = as_count(jitters), self_tests = as_count(self_tests),
    laplace_checks = as_count(laplace_checks), seed = as_count(seed),
    profile = if (!is.null(profile)) as_utf8(profile)
  )
  found <- run_job(rust_diagnose, fit$json, options, out, threads)
  warn_each(found$warnings)
  of_the_fit <- names(Filter(is.data.frame, unclass(fit)))
  structure(found[setdiff(names(found), of_the_fit)], class = "ccam_diagnostics")
}

print.ccam_diagnostics <- function(x, ...) {
  cat("Diagnostics of ", x$name, "\n\n", sep = "")
  verdicts <- x$verdicts
  advice <- ifelse(is.na(verdicts$advice), "", flags_as_arguments(verdicts$advice))
  text <- paste0(verdicts$check, ": ", verdicts$finding, " ", advice)
  for (row in seq_along(text)) {
    grade <- formatC(verdicts$result[[row]], width = -8)
    writeLines(strwrap(text[[row]], getOption("width") - 9, initial = grade, prefix = strrep(" ", 8)))
  }
  print_table_names(x)
  invisible(x)
}

summary.ccam_diagnostics <- function(object, ...) {
  object$verdicts
}
