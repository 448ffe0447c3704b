test_that("the fit recovers the simulated truth", {
  truth <- merge(summary(fit), read.csv(demo_file("truth.csv")), by = "year", suffixes = c("", "_true"))
  expect_true(fit$converged)
  expect_equal(truth$year, 2000:2023)
  expect_gt(cor(log(truth$ssb), log(truth$ssb_true)), 0.8)
  expect_output(print(fit), "converged.*ssb 2023")
})

test_that("the methods agree with the tables", {
  expect_named(coef(fit), fit$parameters$name)
  expect_equal(unname(sqrt(diag(vcov(fit)))), fit$parameters$se)
  expect_equal(AIC(fit), fit$aic)
  points <- ccam_reference_points(fit)
  expect_named(points, c("name", "estimate", "lo", "hi", "basis", "note"))
  estimate <- setNames(points$estimate, points$name)
  expect_equal(estimate[["lrp"]], 0.4 * estimate[["ssb_f40"]])
  expect_draws(plot(fit))
  expect_draws(plot(fit, "ssb_jan1", ylab = "Biomass"))
  expect_refusal(plot(fit, "sbb"), "among: ssb")
})

test_that("a fixed parameter is no degree of freedom", {
  is_held <- names(coef(fit)) == "log_sd_f"
  stock <- short_stock(fixed = coef(fit)[is_held], initial = coef(fit)[!is_held])
  held <- ccam_fit(stock, starts = 1)
  expect_equal(AIC(held), AIC(fit) - 2, tolerance = 1e-6)
  expect_equal(vcov(held)["log_sd_f", "log_sd_f"], 0)
})

test_that("a fit survives saveRDS, and the command's folder", {
  file <- tempfile()
  saveRDS(fit, file)
  expect_identical(residuals(readRDS(file), "plain"), residuals(fit, "plain"))

  out <- tempfile()
  expect_identical(ccam_fit(short_stock(), starts = 1, threads = 1, out = out), fit)
  expect_true(file.exists(file.path(out, "report.html")))
  expect_equal(read.csv(file.path(out, "summary.csv")), summary(fit))
  expect_identical(ccam_read_fit(file.path(out, "fit.json")), fit)
})

test_that("a fit that does not converge says so everywhere", {
  # Nothing tells apart the slopes of two covariates that are the same.
  covariates <- lapply(c("a", "b"), function(name) list(name = name, values = sin(1:24)))
  stock <- short_stock(recruitment.covariate = covariates)
  expect_warning(bad <- ccam_fit(stock, starts = 1), class = "ccam_unconverged")
  expect_false(any(summary(bad)$converged))
  expect_output(print(bad), "NOT CONVERGED")
  expect_refusal(ccam_simulate(bad), "did not converge")
  expect_warning(tables <- ccam_export(bad, "flstock"), class = "ccam_unconverged")
  expect_identical(tables$problems, bad$problems)
  expect_refusal(ccam_diagnose(bad), "did not converge")
  expect_refusal(ccam_forecast(bad, years = 1, tac_options = 0), "converge")
})

test_that("diagnostics are data frames", {
  found <- ccam_diagnose(
    fit,
    peels = 1, jitters = 0, self_tests = 0, laplace_checks = 0, profile = character()
  )
  ssb <- found$retrospective$ssb[found$retrospective$year == 2022]
  expect_equal(found$mohn$rho[found$mohn$quantity == "ssb"], ssb[[2]] / ssb[[1]] - 1)
  expect_equal(nrow(found$profiles), 0)
  expect_equal(residuals(fit, c("plain", "process", "one-step-ahead")), found$residuals)
  expect_named(summary(found), c("check", "result", "finding", "advice"))
  expect_output(print(found), "pass")
  expect_draws(plot(found))
})

test_that("bad arguments are refused by name", {
  expect_refusal(ccam_fit(list()), "`stock`")
  for (starts in list(0, 1.5, NA, 1:2, "2")) {
    expect_refusal(ccam_fit(fit$stock, starts = starts), "`starts` must be one whole number")
  }
  expect_refusal(ccam_diagnose(fit, profile = "log_qq"), "log_qq")
  fit$json <- substr(fit$json, 1, 100)
  expect_refusal(residuals(fit), "damaged")
})

test_that("a Laplace fit says what moment matching gives", {
  expect_length(fit$notes, 0)
  laplace <- ccam_fit(short_stock(approximation = "laplace"), starts = 1)
  expect_match(laplace$notes, "Moment matching is more exact")
  expect_output(print(laplace), "Note: This fit treats")
})

test_that("a posterior is data frames, and says when its chains are too short", {
  expect_warning(
    posterior <- withCallingHandlers(
      ccam_sample(fit, chains = 1, draws = 10, warm_up = 20),
      ccam_warning = function(w) if (!inherits(w, "ccam_unconverged")) invokeRestart("muffleWarning")
    ),
    class = "ccam_unconverged"
  )
  expect_equal(median(posterior$draws$log_q), posterior$parameters$estimate[[1]])
  expect_equal(median(posterior$series_draws$ssb.2023), summary(posterior)$ssb[[24]], tolerance = 1e-5)
  expect_type(posterior$draws$divergent, "logical")
  expect_output(print(posterior), "NOT CONVERGED.*ssb 2023")
  expect_draws(plot(posterior))
  expect_refusal(ccam_sample(fit, warm_up = 1), "`warm_up`")
  expect_refusal(ccam_sample(fit, acceptance = "high"), "`acceptance`")
})
