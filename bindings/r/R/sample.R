ccam_sample <- function(fit, chains = NULL, draws = NULL, warm_up = NULL, thin = NULL,
                        acceptance = NULL, seed = 0, threads = NULL, out = NULL) {
  check_fit(fit)
  if (!is.null(acceptance) && !(is.numeric(acceptance) && isTRUE(is.finite(acceptance)))) {
    refuse("`acceptance` must be one number.")
  }
  flags <- list(
    chains = as_count(chains), draws = as_count(draws), warm_up = as_count(warm_up),
    thin = as_count(thin), acceptance = acceptance, seed = as_count(seed)
  )
  found <- run_command("sample", list(fit), flags, threads = threads, out = out)
  names(found) <- sub("^posterior_", "", names(found))
  found$stock <- fit$stock
  as_result(found, "ccam_posterior")
}

summary.ccam_posterior <- function(object, ...) {
  object$summary
}

plot.ccam_posterior <- function(x, quantities = c("ssb", "fbar", "recruits", "catch"), ...) {
  plot.ccam_fit(x, quantities, ...)
}
