# Fits WHAM's cases ex1-m4 and ex6-m7 with lean.cpp, and prints each one's name, nll and seconds.
# Usage: Rscript benches/wham/fit.R FOLDER_OF_ASAP_FILES FOLDER_TO_COMPILE_IN
library(TMB)
arguments <- commandArgs(trailingOnly = TRUE)
here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
source_file <- file.path(arguments[2], "lean.cpp")
invisible(file.copy(file.path(here, "lean.cpp"), source_file, overwrite = TRUE, copy.date = TRUE))
invisible(compile(source_file, flags = "-O2 -w"))
dyn.load(dynlib(file.path(arguments[2], "lean")))

# The file has one fleet with one selectivity block, and uses both of its indices.
words <- scan(file.path(arguments[1], "ex1_SNEMAYT.dat"), "", comment.char = "#", quiet = TRUE)
read_so_far <- 0
take <- function(count) {
  read_so_far <<- read_so_far + count
  as.numeric(words[read_so_far - count + seq_len(count)])
}
sizes <- take(6)
years <- sizes[1]
ages <- sizes[3]
indices <- sizes[6]
table_of <- function(columns = ages) matrix(take(years * columns), years, byrow = TRUE)
skip <- function(count) invisible(take(count))
m <- table_of()
spawning_time <- take(2)[2]
maturity <- table_of()
weights <- replicate(take(1), table_of(), simplify = FALSE)
pointers <- take(6)
skip(years + 1 + (ages + 6) * 4 + 7)
catch <- table_of(ages + 1)
skip(years * (2 * ages + 1) + 3 * indices)
months <- take(indices)
skip(6 * indices + indices * (ages + 6) * 4)
surveys <- replicate(indices, table_of(ages + 4), simplify = FALSE)
skip(8 + years + indices + 2)
catch_cv <- take(2 * years)[seq_len(years)]
catch_sample <- take(years)

column <- function(position) sapply(surveys, function(survey) survey[, position])
amounts <- lapply(c(list(catch[, 1:ages]), lapply(surveys, function(survey) survey[, 3 + 1:ages])), pmax, 0)
is_sampled <- sapply(amounts, function(table) rowSums(table > 0) > 1)
common <- list(
  m = m, spawning_weight = maturity * weights[[pointers[5]]], spawning_time = spawning_time,
  catch_weight = weights[[pointers[1]]], timing = c(0, (months - 1) / 12),
  total = cbind(catch[, ages + 1], column(2)), total_sd = sqrt(log1p(cbind(catch_cv, column(3))^2)),
  proportions = simplify2array(lapply(amounts, function(table) table / pmax(rowSums(table), 1e-300))),
  sample_size = cbind(catch_sample, column(ages + 4)) * is_sampled)

fit <- function(full_ages, is_ex6) {
  is_full <- t(sapply(full_ages, function(full) 1:ages %in% full)) + 0L
  covariate <- if (is_ex6) read.csv(file.path(arguments[1], "GSI.csv"))$GSI else numeric()
  data <- c(common, list(is_full = is_full, covariate = covariate, bias_correction = 1 - is_ex6, has_curve = 0L + is_ex6))
  start <- list(
    log_f = rep(-0.7, years), log_first_n = rep(10.5, ages), log_q = c(-1, -2), logit_selectivity = is_full * 0,
    log_theta = rep(2, indices + 1), log_curve = if (is_ex6) c(3, -7) else c(10, 0), log_sd = c(0, -0.5),
    atanh_rho = c(0, 0), of_covariate = c(0, -0.5, 0.5, -1), log_later_n = matrix(10, years - 1, ages), true_covariate = covariate)
  map <- list(logit_selectivity = factor(ifelse(is_full == 1, NA, seq_along(is_full))))
  if (!is_ex6) {
    map <- c(map, list(log_curve = factor(c(1, NA)), atanh_rho = factor(c(NA, NA)), of_covariate = factor(rep(NA, 4))))
  }
  model <- MakeADFun(data, start, map, random = c("log_later_n", "true_covariate"), DLL = "lean", silent = TRUE)
  best <- suppressWarnings(nlminb(model$par, model$fn, model$gr, control = list(eval.max = 2000, iter.max = 1000)))
  sdreport(model, best$par)
  best$objective
}

cases <- list("ex1-m4" = list(4:5, 4, 2:4), "ex6-m7" = list(4:6, 4, 3:6))
for (name in names(cases)) {
  seconds <- system.time(nll <- fit(cases[[name]], name == "ex6-m7"))[["elapsed"]]
  cat(sprintf("case %s nll %.6f seconds %.3f\n", name, nll, seconds))
}
