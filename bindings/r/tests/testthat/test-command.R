quietly <- function(code) suppressWarnings(code, classes = "ccam_warning")

test_that("a stock, its file and its fit are the same model to a command", {
  stock <- short_stock(biology.natural_mortality = 0.2)
  objects <- ccam_compare(fit, "low M" = stock, starts = 1)
  files <- ccam_compare(
    demo_file("stock.toml"),
    vary = list(biology.natural_mortality = seq(0.1, 0.3, 0.1)[-1]), set = list(first_year = 2000), starts = 1
  )
  expect_identical(summary(objects)$model, c("fit", "low M"))
  expect_identical(names(files$fits), c("0.2", "0.3"))
  expect_equal(summary(objects)$aic, c(AIC(fit), AIC(files$fits[["0.2"]])))
  expect_identical(summary(objects$fits$fit), summary(fit))
  expect_identical(summary(ccam_compare(list(F = fit, fit)))$model, c("F", "model 2"))
  expect_output(print(objects), "low M.*Tables: comparison")
  expect_no_match(paste(objects$printed, collapse = ""), basename(tempdir()), fixed = TRUE)
  expect_draws(plot(objects))
})

test_that("no change of settings is lost on an object", {
  expect_refusal(ccam_compare(fit$stock, vary = list(last_year = 2019:2020)), "ccam_stock cannot be changed")
  expect_refusal(ccam_simulate(fit$stock, last_year = 2019), "ccam_stock cannot be changed")
  expect_refusal(ccam_simulate(fit, last_year = 2019), "^fit.json: the settings of a saved fit")
})

test_that("simulated data follow the seed, around the fitted history", {
  simulated <- ccam_simulate(fit, seed = 1)
  expect_equal(summary(simulated)$ssb, summary(fit)$ssb, tolerance = 1e-6)
  expect_identical(contents(ccam_simulate(fit, seed = 1)$stock), contents(simulated$stock))
  expect_false(contents(ccam_simulate(fit, seed = 2^52)$stock) == contents(simulated$stock))
  expect_output(print(simulated), "simulated.*2000 to 2023")
  template <- demo_file("template.toml")
  expect_identical(ccam_simulate(ccam_stock(template))$truth, ccam_simulate(template)$truth)
})

test_that("EqSim's points go on to the advice and the Standard Graphs", {
  few <- list(blim = 40000, replicates = 20, years = 60, kept_years = 20, steps = 20)
  found <- quietly(do.call(ccam_eqsim, c(list(fit), few)))
  points <- setNames(summary(found)$estimate, summary(found)$name)
  expect_equal(points[["blim"]], 40000)
  expect_draws(plot(found, with_rule = TRUE))
  of_stock <- quietly(ccam_eqsim(short_stock(eqsim = few), starts = 1))
  expect_equal(summary(of_stock)$estimate, unname(points), tolerance = 1e-4)

  out <- tempfile("r\u00e9sultats ")
  if (!l10n_info()[["UTF-8"]]) out <- tempfile("two words")
  advice <- quietly(ccam_advise(fit, ices = list(points_file = summary(found), tac_changes = 20), last_tac = 1000, out = out))
  expect_true(any(abs(summary(advice)$fbar - points[["fmsy"]]) < 1e-6))
  expect_true(any(abs(summary(advice)$catch - 1200) < 1e-3))
  expect_true(file.exists(file.path(out, "report.html")))

  sag <- ccam_export(
    fit, "sag",
    stock_code = "demo.27.4", contact = "a@example.org", peels = 1, points = summary(found),
    field = c(Purpose = "Bench")
  )
  for (field in c("<Purpose>Bench<", "<Blim>40000<")) expect_match(sag$xml, field, all = FALSE)
})

test_that("a rule needs no file", {
  advice <- ccam_advise(
    year = 2024, procedure = list(tac = "0.5 * index_eggs"), index.eggs = c("2022" = 10, "2023" = 30)
  )
  expect_true(15 %in% unlist(summary(advice)))
})

test_that("an import is the stock that its folder holds", {
  out <- tempfile()
  file <- demo_file("simulated-asap.dat")
  expect_warning(stock <- ccam_import(file, correlation = "2dar1"), "closed", class = "ccam_warning")
  quietly(suppressMessages(ccam_import(file, correlation = "2dar1", out = out)))
  expect_identical(contents(stock), contents(quietly(ccam_stock(file.path(out, "stock.toml")))))
  expect_false(contents(stock) == contents(quietly(ccam_import(file))))

  sam <- readRDS(demo_file("made-up-sam-fit.rds"))
  expect_message(stock <- quietly(ccam_import(sam)), "THEY DIFFER")
  expect_identical(contents(stock), contents(quietly(ccam_stock(sam, name = "sam"))))
})

test_that("samples in a data frame give what their file gives", {
  file <- demo_file("females.csv")
  from_r <- quietly(ccam_prepare("maturity", fish.file = read.csv(file), plus_age = 8))
  expect_identical(from_r$maturity, quietly(ccam_prepare("maturity", fish.file = file, plus_age = 8))$maturity)
  expect_named(from_r$maturity, c("year", 1:8))
})

test_that("any command runs, and its faults name R's arguments", {
  expect_output(print(ccam_command("check", fit$stock)), "stock.toml is valid")
  expect_output(print(ccam_command("export sag", help = TRUE)), "--stock-code")
  again <- ccam_command("fit", demo_file("stock.toml"), starts = 1, set = list(first_year = 2000))
  expect_identical(summary(again$fit), summary(fit))
  expect_refusal(ccam_command("fitt"), "no command `fitt`.*fit")
  expect_refusal(ccam_export(fit, "xml"), "among: sag")
  expect_refusal(ccam_export(fit, "sag"), "`stock_code`")
  expect_refusal(ccam_export(fit, "openmse", drawz = 2), "has no `drawz`. It has: draws")
  expect_refusal(ccam_export(fit, "openmse", draws = -1), "`draws`")
  expect_refusal(ccam_command("check", 1), "Each input")
  expect_refusal(ccam_command("mse", demo_file("mse.toml"), slurm = TRUE), "`slurm` needs the ccam program")
})

test_that("an interrupt ends the work of any command, and not only R's wait", {
  skip_on_os("windows")
  # Each would take many minutes. Its hidden folder in `out` goes when its last thread ends.
  stops <- function(job) {
    out <- tempfile()
    once_begun <- "(until [ -d %s ]; do sleep 0.1; done; sleep 0.3; kill -INT %d)"
    system(sprintf(once_begun, shQuote(out), Sys.getpid()), wait = FALSE)
    expect_true(tryCatch(is.null(job(out)), interrupt = function(condition) TRUE))
    for (look in 1:600) if (dir.exists(out)) Sys.sleep(0.1)
    expect_false(dir.exists(out))
  }
  stops(function(out) ccam_compare(fit$stock, fit$stock, starts = 10000, threads = 1, out = out))
  stops(function(out) ccam_eqsim(fit, replicates = 1000, steps = 400, threads = 1, out = out))
  stops(function(out) ccam_sample(fit, chains = 1, draws = 1e5, threads = 1, out = out))
  stops(function(out) {
    base <- list(stock = demo_file("stock.toml"))
    ccam_mse(base = base, years = 2, tac_options = 0, starts = 10000, threads = 1, out = out)
  })
})
