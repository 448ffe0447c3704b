wide <- read.csv(demo_file("catch_numbers.csv"), check.names = FALSE)
numbers <- as.matrix(data.frame(wide, row.names = 1, check.names = FALSE))
survey <- read.csv(demo_file("index_egg_survey.csv"))

test_that("every form of a table gives the stock that its file gives", {
  expected <- contents(short_stock())
  long <- data.frame(year = wide$year, age = rep(1:10, each = nrow(wide)), value = c(numbers))
  forms <- list(numbers, t(numbers), wide, as.data.frame(numbers), long[rev(seq_len(nrow(long))), ])
  for (form in forms) {
    expect_equal(contents(short_stock(catch = list(numbers = form))), expected, tolerance = 0)
  }
  series <- list(survey, setNames(survey[[2]], survey$year), ts(survey[[2]], start = survey$year[[1]]))
  for (form in series) {
    expect_identical(contents(short_stock(index.egg_survey.values = form)), expected)
  }
  by_age <- setNames(c(rep(1, 7), 0.95, 0.75, 0.2), 10:1)
  expect_identical(contents(short_stock(biology.maturity = by_age)), expected)
  expect_false(contents(short_stock(catch.numbers = numbers * (1 + 1e-15))) == expected)
})

test_that("a stock needs no file", {
  from_r <- function(...) {
    ccam_stock(
      name = "Maquereau \"bleu\" \u00e9", fbar_ages = c(5, 10), last_year = NULL,
      biology = list(natural_mortality = 0.2, maturity = 1, stock_weight = 1:10 / 10),
      catch = list(numbers = numbers + 1, weight = 1:10 / 10, sd_groups = list(1, 2:10)),
      index = list(list(name = "eggs", values = survey, measures = "ssb")),
      reference_points = list(spr = 30), ...
    )
  }
  stock <- from_r()
  expect_identical(stock$name, "Maquereau \"bleu\" \u00e9")
  expect_equal(stock$years, wide$year)
  expect_output(print(stock), "ages 1 to 10.*Indices: eggs")
  expect_refusal(from_r(plus_grup = TRUE), "^plus_grup: unknown setting.*plus_group")
})

test_that("text arrives as it is", {
  name <- "C:\\new\r\n'a' = [1]"
  expect_identical(short_stock(name = name)$name, name)
})

test_that("NULL removes a setting of the file", {
  expect_match(contents(short_stock()), "beverton", ignore.case = TRUE)
  no_change <- setNames(list(), character())
  expect_identical(contents(short_stock(recruitment = no_change)), contents(short_stock()))
  stock <- short_stock(recruitment = list(model = NULL))
  expect_no_match(contents(stock), "beverton", ignore.case = TRUE)
})

test_that("bad input is refused by name", {
  expect_refusal(ccam_stock("absent.toml"), "cannot find absent.toml")
  expect_refusal(ccam_stock(1), "`file` must be one path")
  expect_refusal(short_stock(0.2), "a name of its own")
  expect_refusal(short_stock(catch.numbers = unname(numbers)), "catch.numbers: a matrix needs")
  expect_refusal(short_stock(catch.numbers = data.frame()), "catch.numbers: the table is empty")
  expect_refusal(short_stock(catch.numbers = "absent.csv"), "`data_dir`")
  expect_refusal(short_stock(catch.numbers = -2 * numbers), "catch.numbers")
  expect_refusal(short_stock(biology.maturity = c(NA, 1)), "biology.maturity: NA")
  expect_refusal(short_stock(biology.maturity = mean), "class function")
})

test_that("the reader's warnings are R warnings", {
  survey[nrow(survey), 2] <- 0
  expect_warning(short_stock(index.egg_survey.values = survey), "zero", class = "ccam_warning")
})

test_that("a slip of units is an R warning with its year", {
  last <- nrow(survey)
  survey[last, 2] <- 1000 * survey[last, 2]
  expect_warning(short_stock(index.egg_survey.values = survey), "in 2023 the values", class = "ccam_warning")
})

test_that("a fit of SAM is a stock, with a warning if its likelihood is not SAM's", {
  sam <- readRDS(demo_file("made-up-sam-fit.rds"))
  expect_warning(stock <- ccam_stock(sam, last_year = 2019), "NOT THE MODEL", class = "ccam_warning")
  expect_equal(range(stock$years), c(2001, 2019))
  expect_equal(stock$indices, c("spring_trawl", "autumn_trawl", "larvae"))
  expect_match(stock$json, '"fixed":{"atanh_rho_f":1.5}', fixed = TRUE)
})
