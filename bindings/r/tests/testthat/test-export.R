test_that("the slots of an FLStock are arrays by age and year", {
  parts <- flstock_parts(ccam_export(fit, "flstock"))
  expect_length(parts$slots, 17)
  expect_equal(parts$slots$stock.n$values["1", , 1, 1, 1, 1], summary(fit)$recruits, ignore_attr = TRUE)
  expect_equal(parts$slots$catch$values["all", , 1, 1, 1, 1], summary(fit)$catch, ignore_attr = TRUE)
  expect_equal(parts$slots$harvest$units, "f")
  expect_equal(parts$range[["plusgroup"]], parts$range[["max"]])
})

test_that("the draws for openMSE are arrays by replicate, age and year", {
  expect_warning(found <- ccam_export(fit, "openmse", draws = 2), "errors of survival", class = "ccam_warning")
  arguments <- om_arguments(found)
  expect_equal(dim(arguments$faa), c(2, max(found$openmse$age) + 1, 24))
  # Two draws mirror each other about the estimate.
  expect_equal(sqrt(arguments$naa[1, 2, ] * arguments$naa[2, 2, ]), summary(fit)$recruits)
  expect_equal(arguments$CurrentYr, 2023)
})

test_that("a package that is not installed is named", {
  expect_refusal(function_of("ccamAbsent", "FLQuant"), "Install the package ccamAbsent")
  expect_refusal(as_OM(fit, draws = 1), "`draws`")
})
