test_that("a forecast takes the catch that it is given", {
  forecast <- ccam_forecast(fit, years = 2, replicates = 6, tac_options = 1000, trajectories = TRUE)
  expect_named(summary(forecast), c("operating_model", "procedure", "statistic", "value", "monte_carlo_se"))
  expect_equal(subset(forecast$trajectories, year > 2023)$catch, rep(1000, 12))
  expect_output(print(forecast), "tac1000")
  expect_draws(plot(forecast, "catch"))
})

test_that("a study file gives what the same settings in R give", {
  file <- tempfile(fileext = ".toml")
  writeLines(c(
    "years = 4", "replicates = 99", "tac_options = [1000]", "[base]",
    sprintf("stock = '%s'", demo_file("stock.toml")), "change.first_year = 2000"
  ), file)
  maturity <- setNames(c(0.2, 0.75, 0.95, rep(1, 7)), 1:10)
  from_file <- ccam_mse(file, replicates = 6, starts = 1, base.change.biology.maturity = maturity)
  expect_identical(summary(from_file), summary(small_study(tac_options = 1000)))
})

test_that("names stay text", {
  names <- c("F", "1", "NA", "-10%", "a,\"b\"", "\u00e9")
  for (chosen in list(names, "F", "1")) {
    study <- small_study(procedure = lapply(chosen, function(name) list(name = name, tac = 0)))
    expect_identical(unique(summary(study)$procedure), chosen)
  }
})

test_that("an R rule is called once a year, and matches the same rule as a formula", {
  years <- NULL
  rule <- function(seen) {
    years <<- c(years, seen$year)
    expect_equal(nrow(seen$catch), 6)
    0.1 * seen$index$egg_survey[, as.character(seen$year - 1)] + 0.2 * seen$last_tac
  }
  study <- small_study(
    rules = list(r = rule), trajectories = TRUE,
    procedure = list(
      list(name = "formula", tac = "0.1 * index_egg_survey + 0.2 * tac", max_decrease = 0.3),
      list(name = "r", max_decrease = 0.3)
    )
  )
  runs <- split(study$trajectories[-2], study$trajectories$procedure)
  expect_equal(years, 2024:2027)
  expect_equal(runs$r, runs$formula, ignore_attr = TRUE)
  expect_gt(sd(subset(runs$r, year == 2027)$tac), 0)
})

test_that("a rule sees a survey at age", {
  counts <- exp(sin(outer(1:24, 2:4))) * 1000
  dimnames(counts) <- list(2000:2023, 2:4)
  aged <- ccam_fit(short_stock(index = list(
    list(name = "eggs", values = demo_file("index_egg_survey.csv"), measures = "ssb", timing = 0.47),
    list(name = "trawl", values = counts, timing = 0.5)
  )), starts = 1)
  rule <- function(seen) {
    expect_equal(seen$index_at_age$trawl[2, as.character(2000:2023), ], counts, ignore_attr = TRUE)
    seen$index_at_age$trawl[, as.character(seen$year - 1), "3"]
  }
  study <- ccam_mse(aged,
    years = 3, replicates = 4, rules = list(r = rule), trajectories = TRUE,
    procedure = list(list(name = "formula", tac = "index_trawl_age_3"))
  )
  runs <- split(study$trajectories[-2], study$trajectories$procedure)
  expect_equal(runs$r, runs$formula, ignore_attr = TRUE)
})

test_that("a rule can give F, and sees no data within its lag", {
  rule <- function(seen) {
    expect_equal(max(as.numeric(colnames(seen$index$egg_survey))), seen$year - 2)
    list(f = 1:6 / 100)
  }
  study <- small_study(
    rules = list(f = rule), procedure = list(list(name = "f", data_lag = 2)), trajectories = TRUE
  )
  expect_equal(subset(study$trajectories, year == 2027)$fbar, 1:6 / 100)
})

test_that("a rule sees the perceived stock, if there is one", {
  seen <- NULL
  look <- function(now) {
    seen <<- now
    0
  }
  small_study(rules = list(look = look), base = list(perception = list()))
  expect_equal(seen$perceived$year, 2026)
  expect_length(unique(seen$perceived$ssb), 6)
  small_study(rules = list(look = look))
  expect_null(seen$perceived)
})

test_that("tuning meets its target", {
  study <- small_study(
    years = 1,
    procedure = list(list(name = "level", tac = 1)),
    statistic = list(list(name = "taken", quantity = "catch")),
    tune = list(procedure = "level", setting = "tac", range = c(1, 900), statistic = "taken", target = 500)
  )
  expect_equal(subset(study$tuning, chosen)$value, 500, tolerance = 0.01)
  expect_output(print(study), "Tuned tac of level")
})

test_that("a broken rule stops the run, and its own conditions pass through", {
  with_rule <- function(rule) small_study(rules = list(mine = rule))
  expect_refusal(with_rule(function(seen) 1:2), "mine, year 2024: the rule gave 2 values for 6")
  expect_refusal(with_rule(function(seen) c(1, 1, NA, 1, 1, 1)), "replicate 3, year 2024")
  expect_refusal(with_rule(function(seen) -1), "year 2024")
  expect_refusal(with_rule(function(seen) NULL), "year 2024")
  expect_refusal(with_rule(function(seen) list(catch = 1)), "one of `tac`")
  expect_refusal(small_study(rules = function(seen) 1), "list of functions")
  expect_error(with_rule(function(seen) stop(errorCondition("no", class = "own"))), class = "own")
})

test_that("an interrupt ends a long run, and R goes on", {
  skip_on_os("windows")
  interrupted <- function(code) tryCatch(is.null(code), interrupt = function(condition) TRUE)
  out <- tempfile()
  system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
  expect_true(interrupted(ccam_fit(fit$stock, starts = 10000, threads = 1, out = out)))

  calls <- 0
  rule <- function(seen) {
    calls <<- calls + 1
    if (calls == 2) tools::pskill(Sys.getpid(), tools::SIGINT)
    Sys.sleep(0.01)
    0
  }
  expect_true(interrupted(small_study(rules = list(slow = rule), years = 1000, out = out)))
  expect_lt(calls, 1000)
  expect_s3_class(small_study(tac_options = 0), "ccam_study")
  expect_length(dir(out), 0)
})
