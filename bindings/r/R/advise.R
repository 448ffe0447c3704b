ccam_advise <- function(x = NULL, ..., data_dir = NULL, threads = NULL, out = NULL) {
  settings <- list(...)
  if (inherits(x, "ccam_fit")) {
    if ("fit" %in% names(settings[["assessment"]])) refuse("Give the fit as `x` or in `assessment`, not both.")
    settings <- c(settings, list(assessment.fit = x))
    x <- NULL
  }
  if (is.null(x) && length(settings) == 0) refuse("Give a rule file as `x`, or the rule's settings.")
  flags <- list(data_dir = as_path(data_dir))
  as_result(run_command("advise", as.list(as_path(x)), flags, settings, threads, out), "ccam_advice")
}

summary.ccam_advice <- function(object, ...) {
  object$advice
}

ccam_eqsim <- function(x, ..., starts = NULL, seed = NULL, threads = NULL, out = NULL) {
  settings <- if (...length() > 0) list(eqsim = list(...)) else list()
  if (...length() > 0 && !has_names(settings$eqsim)) refuse("Give each setting a name of its own.")
  flags <- list(starts = as_count(starts, 1), seed = as_count(seed))
  as_result(run_command("eqsim", list(x), flags, settings, threads, out), "ccam_eqsim")
}

summary.ccam_eqsim <- function(object, ...) {
  if (is.null(object[["ices_points"]])) object[["eqsim"]] else object$ices_points
}
