ccam_fit <- function(stock, starts = NULL, seed = 0, threads = NULL, out = NULL) {
  if (is.character(stock)) {
    if (endsWith(as_path(stock), ".json")) refuse("Read a saved fit with ccam_read_fit().")
    stock <- ccam_stock(stock)
  }
  if (!inherits(stock, "ccam_stock")) {
    refuse("`stock` must be the result of ccam_stock(), or the path of a stock file.")
  }
  options <- list(starts = as_count(starts, 1), seed = as_count(seed))
  fit <- run_job(rust_fit, stock$json, options, out, threads)
  warn_each(setdiff(fit$warnings, stock$warnings))
  new_fit(fit)
}

ccam_read_fit <- function(file) {
  if (is.null(file)) refuse("`file` must be one path.")
  new_fit(run_job(rust_read_fit, as_path(file)))
}

new_fit <- function(fit) {
  if (!fit$converged) warn_unconverged(fit$problems)
  names <- fit$parameters$name
  fit$covariance <- matrix(fit$covariance, length(names), dimnames = list(names, names))
  fit$stock <- new_stock(fit$stock)
  structure(fit, class = "ccam_fit")
}

ccam_reference_points <- function(fit) {
  check_fit(fit)
  fit$reference_points
}

print.ccam_fit <- function(x, ...) {
  cat(x$stock$name, if (x$converged) ": converged\n" else ": NOT CONVERGED\n", sep = "")
  if (!x$converged) cat(unconverged(x$problems), "\n", sep = "")
  cat(sprintf("nll %.6f, AIC %.1f, largest gradient %.0e\n", x$nll, x$aic, x$max_gradient))
  cat(sprintf("%d of %d starts reached this minimum\n\n", x$starts_at_best, x$starts))
  print_last_year(x$summary)
  for (note in x$notes) cat("", strwrap(paste("Note:", note)), sep = "\n")
  print_table_names(x)
  invisible(x)
}

print_last_year <- function(table) {
  last <- table[nrow(table), ]
  series <- c("ssb", "ssb_jan1", "fbar", "recruits", "catch")
  column <- function(end) {
    vapply(last[paste0(series, end)], function(value) format(signif(value, 3), scientific = 9), "")
  }
  print(data.frame(
    estimate = column(""), lo = column("_lo"), hi = column("_hi"),
    row.names = paste(series, last$year)
  ))
  if (isFALSE(last[["f_has_catch"]])) cat("The F of", last$year, "is not backed by catch data.\n")
}

summary.ccam_fit <- function(object, ...) {
  object$summary
}

coef.ccam_fit <- function(object, ...) {
  stats::setNames(object$parameters$estimate, object$parameters$name)
}

vcov.ccam_fit <- function(object, ...) {
  object$covariance
}

logLik.ccam_fit <- function(object, ...) {
  structure(-object$nll, df = sum(!object$parameters$fixed), class = "logLik")
}

residuals.ccam_fit <- function(object, type = "one-step-ahead", seed = 0, ...) {
  chkDots(...)
  type <- as_choice(type, c("one-step-ahead", "process", "plain"))
  if (!object$converged) warn_unconverged(object$problems)
  all <- run_job(rust_residuals, object$json, list(seed = as_count(seed)))$residuals
  data.frame(all[all$kind %in% type, ], row.names = NULL)
}
