# Makes the SIMULATED stand-in for the Greenland halibut assessment, whose age structure is not
# public. It meets the totals in Rademeyer and Butterworth (2024), NAFO SCR Doc. 24/001REV2.
# Growth, selectivity, catches before 2022 and survey values before 2022 are invented.
#
#   Rscript data/greenland-halibut/make-stand-in.R data/greenland-halibut
#
# Units: tonnes, thousands of fish, kg. Needs base R only.

folder <- commandArgs(trailingOnly = TRUE)[1]
stopifnot("Name the folder to write to." = dir.exists(folder))
set.seed(1)

published <- c(k = 726, ssb_msy = 169, b_msy = 123, ssb1975 = 492, ssb2016 = 65, ssb2021 = 77,
               b1975 = 157, b2016 = 82, b2021 = 65) * 1000
published_cv <- c(ssb = 0.28, b = 0.14)
steepness <- 0.8
sd_recruitment <- 0.4
rho <- 0.5

ages <- 0:14
oldest <- length(ages)
years <- 1975:2022
fished <- seq_len(length(years) - 1)
mature <- ages >= 10
exploitable <- ages %in% 5:9
catches <- approx(c(1975, 1979, 1989, 1991, 1994, 1995, 2002, 2005, 2010, 2012, 2021),
                  c(28, 34, 20, 60, 55, 16, 36, 23, 24, 16, 16) * 1000, years[fished])$y
surveys <- data.frame(
  name = c("canada_2j3k", "canada_3lno", "eu_3m", "eu_3l", "eu_3no"),
  sd = c(0.230, 0.254, 0.299, 0.239, 0.405), month = c(11, 11, 7, 8, 6),
  peak = c(4, 5, 7, 6, 6), right = c(3, 2.5, 2.5, 2.5, 2.5),
  expected_2022 = c(20, 2.5, 13.492, 15, 10.284)
)
survey_years <- years %in% 2004:2021

weight <- function(age, growth) 1.8 * ((1 - exp(-growth * (age + 0.5))) / (1 - exp(-growth * 10)))^3
dome <- function(peak, left, right) exp(-0.5 * ((ages - peak) / ifelse(ages < peak, left, right))^2)
caught <- function(n, f, m) n * f / (f + m) * (1 - exp(-f - m))

# Gauss-Newton with a ridge that grows whenever a step fails.
least_squares <- function(residuals, x) {
  r <- residuals(x)
  ridge <- 1
  for (step in 1:200) {
    slopes <- sapply(seq_along(x), function(i) (residuals(replace(x, i, x[i] + 1e-6)) - r) / 1e-6)
    repeat {
      trial <- x - drop(solve(crossprod(slopes) + diag(ridge, length(x)), crossprod(slopes, r)))
      gain <- sum(r^2) - sum(residuals(trial)^2)
      if (isTRUE(gain > -1e-9)) break
      ridge <- ridge * 5
    }
    x <- trial
    r <- residuals(x)
    ridge <- ridge / 5
    if (gain < 1e-4) return(x)
  }
  stop("the fit did not converge")
}

per_recruit <- function(stock, f) {
  z <- stock$m + f * stock$selectivity
  n <- exp(-cumsum(c(0, z[-oldest])))
  replace(n, oldest, n[oldest] / (1 - exp(-z[oldest])))
}
ssb <- function(stock, n) drop(n %*% (stock$jan1_weight * mature))
biomass <- function(stock, n) drop(n %*% (stock$jan1_weight * exploitable))
unfished_recruits <- function(stock) stock$k / ssb(stock, per_recruit(stock, 0))
curve <- function(stock, s) {
  if (!is.null(stock$breakpoint)) return(min(1, s / stock$breakpoint))
  4 * steepness * s / (stock$k * (1 - steepness) + (5 * steepness - 1) * s)
}

# Numbers at the Beverton-Holt equilibrium of the highest yield.
at_msy <- function(stock) {
  numbers <- function(f) {
    n <- per_recruit(stock, f)
    spr <- ssb(stock, n)
    n * (4 * steepness * unfished_recruits(stock) * spr - stock$k * (1 - steepness)) /
      ((5 * steepness - 1) * spr)
  }
  yield <- function(f) sum(caught(numbers(f), f * stock$selectivity, stock$m) * stock$catch_weight)
  numbers(uniroot(function(f) yield(f + 1e-4) - yield(f - 1e-4), c(0.01, 1), tol = 1e-13)$root)
}

# Newton's method. Catch is concave in F, so the steps from 0 never overshoot.
f_taking <- function(stock, n, catch) {
  available <- n * stock$selectivity * stock$catch_weight
  f <- 0
  repeat {
    z <- stock$m + f * stock$selectivity
    alive <- (1 - exp(-z)) / z
    slope <- sum(available * (alive + f * stock$selectivity * (exp(-z) - alive) / z))
    step <- (catch - f * sum(available * alive)) / slope
    f <- f + step
    if (!isTRUE(step > 1e-7 && f < 5)) return(min(f, 5))
  }
}

# The history that takes the catches, from a fished equilibrium before the first year.
history <- function(stock, log_start, deviations) {
  r0 <- unfished_recruits(stock)
  n <- matrix(0, length(years), oldest)
  f <- numeric(length(fished))
  now <- per_recruit(stock, exp(log_start[1])) * r0 * exp(log_start[2])
  for (y in seq_along(years)) {
    now[1] <- r0 * curve(stock, ssb(stock, now)) * exp(deviations[y] - sd_recruitment^2 / 2)
    n[y, ] <- now
    if (y == length(years)) break
    f[y] <- f_taking(stock, now, catches[y])
    left <- now * exp(-stock$m - f[y] * stock$selectivity)
    now <- c(0, left[-oldest]) + c(rep(0, oldest - 1), left[oldest])
  }
  c(stock, list(n = n, f = outer(f, stock$selectivity), log_start = log_start, deviations = deviations))
}
innovations <- function(d) c(d[1], (d[-1] - rho * d[-length(d)]) / sqrt(1 - rho^2)) / sd_recruitment

# 1. Growth, selectivity and random recruitment, moved as little as will meet the published totals.
# The cohorts that are too young to count in any of them get no surprises.
life <- function(x) list(
  k = published[["k"]], m = rep(0.12, oldest), peak = x[2], left = exp(x[4]), right = exp(x[3]),
  jan1_weight = weight(ages, exp(x[1])), catch_weight = weight(ages + 0.5, exp(x[1])),
  selectivity = dome(x[2], exp(x[4]), exp(x[3]))
)
guess <- c(log(0.2), 7, log(2.5), log(1.3), -3, 0)
drawn <- rnorm(length(years)) * (years <= 2016)
base_at <- function(x) history(life(x), x[5:6], x[-(1:6)])
totals <- function(h) {
  n <- h$n[match(c(1975, 2016, 2021), years), ]
  c(ssb(h, n), biomass(h, n))
}
solution <- c(guess, rep(0.3, length(years)))
for (leeway in c(0.1, 0.01, 0.001)) {
  solution <- least_squares(function(x) {
    n <- at_msy(life(x))
    c(log(c(ssb(life(x), n), biomass(life(x), n), totals(base_at(x))) / published[-1]) / leeway,
      innovations(x[-(1:6)]) - drawn, (x[1:6] - guess) / c(0.5, 1, 0.2, 0.3, 1, 1))
  }, solution)
}
stock <- life(solution)
base <- base_at(solution)

# 2. Surveys and catch at age, simulated from that history.
survey_selectivity <- mapply(dome, surveys$peak, 2.5, surveys$right)
surveyed <- function(h) {
  z <- sweep(rbind(h$f, h$f[length(fished), ]), 2, h$m, "+")
  sapply(seq_len(nrow(surveys)), function(i) {
    (h$n * exp(-z * surveys$month[i] / 12)) %*% (survey_selectivity[, i] * h$catch_weight)
  })
}
log_catch_at_age <- function(h) {
  numbers <- t(caught(t(h$n[fished, ]), t(h$f), h$m))
  log(cbind(numbers[, ages %in% 4:9], rowSums(numbers[, mature])))
}
base$q <- surveys$expected_2022 / surveyed(base)[length(years), ]
noise <- sapply(surveys$sd, function(sd) rnorm(sum(survey_years), 0, sd))
expected_indices <- sweep(surveyed(base)[survey_years, ], 2, base$q, "*")
indices <- expected_indices * exp(noise)
catch_at_age <- log_catch_at_age(base)
sd_catch <- 0.2
# No data tell how depleted the stock was in 1975, so a refit keeps that close to the base's.
sd_start <- 0.05

# 3. Refits: unfished SSB, the first year, recruitments, selectivity and catchability. They see the
# data without noise, so a refit differs from the base only by the assumption that was changed.
# They start from a large stock, since one that cannot give the catches is a false minimum.
refit <- function(..., right = NULL) {
  at <- function(x) {
    changed <- modifyList(stock, list(k = exp(x[1]), ...))
    changed$selectivity <- dome(x[2], exp(x[3]), if (is.null(right)) exp(x[4]) else right)
    h <- history(changed, x[5:6], x[-(1:6)])
    h$log_ratio <- log(expected_indices / surveyed(h)[survey_years, ])
    c(h, list(q = exp(colMeans(h$log_ratio))))
  }
  at(least_squares(function(x) {
    h <- at(x)
    c(scale(h$log_ratio, scale = surveys$sd), (log_catch_at_age(h) - catch_at_age) / sd_catch,
      innovations(h$deviations - base$deviations), (x[5:6] - base$log_start) / sd_start)
  }, c(log(2 * stock$k), stock$peak, log(c(stock$left, stock$right)), base$log_start, base$deviations)))
}
models <- list(
  base = base,
  hockey_stick = refit(breakpoint = 48000),
  lorenzen = refit(m = 0.12 * stock$catch_weight^-0.305),
  flat_dome = refit(right = 2 * stock$right),
  senescence = refit(m = ifelse(mature, 0.5, 0.12))
)

# 4. Errors of the last log numbers: alike at nearby ages, and sized to give the published CVs.
covariance_at <- function(x) {
  sd <- c(seq(sd_recruitment, exp(x[1]), length.out = 6), rep(exp(x[1]), 4), rep(exp(x[2]), 5))
  outer(sd, sd) * 0.7^abs(outer(ages, ages, "-"))
}
cv <- function(covariance, counted) {
  part <- base$n[length(years), ] * base$jan1_weight * counted
  sqrt(drop(part %*% (exp(covariance) - 1) %*% part)) / sum(part)
}
covariance <- covariance_at(least_squares(function(x) {
  (c(cv(covariance_at(x), mature), cv(covariance_at(x), exploitable)) - published_cv) / 1e-4
}, log(c(0.2, 0.3))))

save <- function(name, labels, values, columns = paste0("age", ages)) {
  values <- matrix(signif(values, 6), ncol = length(columns), dimnames = list(NULL, columns))
  write.csv(data.frame(labels, values), file.path(folder, paste0("simulated-", name, ".csv")),
            row.names = FALSE, quote = FALSE, na = "")
}
stacked <- function(part) do.call(rbind, lapply(models, part))
by_year <- function(years) data.frame(model = rep(names(models), each = length(years)), year = years)
save("numbers", by_year(years), stacked(function(h) h$n))
save("f", by_year(years[fished]), stacked(function(h) round(h$f, 9)))
save("covariance", list(age = ages), covariance)
biology <- cbind(stock$jan1_weight, stock$catch_weight, mature, models$lorenzen$m, round(survey_selectivity, 9))
save("biology", list(age = ages), biology,
     c("jan1_weight", "mid_year_weight", "maturity", "lorenzen_m", surveys$name))
# The paper's "EU 3LNO" value for 2022 is taken as 3NO.
published_2022 <- ifelse(surveys$name %in% c("eu_3m", "eu_3no"), surveys$expected_2022, NA)
save("indices", list(year = c(years[survey_years], 2022)), rbind(indices, published_2022), surveys$name)
save("estimates", list(model = names(models)), stacked(function(h) c(h$k, h$q)),
     c("unfished_ssb", paste0("q_", surveys$name)))

shown <- t(sapply(models, function(h) c(h$k, totals(h))))
colnames(shown) <- names(published)[-(2:3)]
print(round(rbind(published = published[-(2:3)], shown) / 1000))
print(c(ssb_msy = ssb(stock, at_msy(stock)), b_msy = biomass(stock, at_msy(stock))))
