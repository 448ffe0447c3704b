demo_file <- function(name) {
  system.file("extdata", "demo", name, package = "ccam", mustWork = TRUE)
}

# The last years of the demo stock, which are quick to fit.
short_stock <- function(...) {
  ccam_stock(demo_file("stock.toml"), first_year = 2000, ...)
}

fit <- ccam_fit(short_stock(), starts = 1)

small_study <- function(..., years = 4, replicates = 6) {
  ccam_mse(fit, ..., years = years, replicates = replicates)
}

# The data and model of a stock, without the record of where they came from.
contents <- function(stock) {
  sub(',"provenance":.*', "", stock$json)
}

expect_refusal <- function(code, pattern) {
  expect_error(code, pattern, class = "ccam_error")
}

expect_draws <- function(code) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  grDevices::dev.control("enable")
  expect_silent(code)
  expect_gt(length(grDevices::recordPlot()[[1]]), 5)
  expect_equal(graphics::par("mfrow"), c(1, 1))
}
