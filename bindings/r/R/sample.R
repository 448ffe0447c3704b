ccam_sample <- function(fit, chains = NULL, draws = NULL, warm_up = NULL, thin = NULL,
                        acceptance = NULL, seed = 0, threads = NULL, out = NULL) {
  check_fit(fit)
  if (!is.null(acceptance) && !(is.numeric(acceptance) && isTRUE(is.finite(acceptance)))) {
    refuse("`acceptance` must be one number.")
  }
  options <- list(
    chains = as_count(chains), draws = as_count(draws), warm_up = as_count(warm_up),
    thin = as_count(thin), seed = as_count(seed),
    acceptance = if (!is.null(acceptance)) as.double(acceptance)
  )
  found <- run_job(rust_sample, fit$json, options, out, threads)
  names(found) <- sub("^posterior_", "", names(found))
  found$stock <- fit$stock
  warn_each(found$warnings)
  if (!found$converged) warn_unconverged(found$problems, "The sampler")
  structure(found, class = "ccam_posterior")
}

print.ccam_posterior <- function(x, ...) {
  cat(x$stock$name, if (x$converged) ": converged\n" else ": NOT CONVERGED\n", sep = "")
  if (!x$converged) cat(unconverged(x$problems, "The sampler"), "\n", sep = "")
  cat(strwrap(x$checks), "", sep = "\n")
  print_last_year(x$summary)
  print_table_names(x)
  invisible(x)
}

summary.ccam_posterior <- function(object, ...) {
  object$summary
}

plot.ccam_posterior <- function(x, quantities = c("ssb", "fbar", "recruits", "catch"), ...) {
  plot.ccam_fit(x, quantities, ...)
}
