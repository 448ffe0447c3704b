# Makes the SIMULATED stand-in for the 2015 Pacific mackerel assessment, whose age structure is not
# public. It meets three published figures: the mean recruitments of 1997-1999 and of 2012-2014, and
# the biomass of 2015. All else is invented.
#
#   Rscript data/pacific-mackerel/make-stand-in.R data/pacific-mackerel
#
# Units: tonnes, thousands of fish, kg. Needs base R only.

folder <- commandArgs(trailingOnly = TRUE)[1]
stopifnot("Name the folder to write to." = dir.exists(folder))
set.seed(1)

ages <- 0:8
years <- 1997:2014
m <- 0.5
selectivity <- c(0.3, 0.7, 1, 1, 0.8, 0.6, 0.5, 0.4, 0.4)
f <- outer(seq(0.25, 0.15, length.out = length(years)), selectivity)
forecast_catch_2014 <- 10124

recruits <- 150000 * exp(rnorm(length(years), 0, 0.4))
for (run in list(list(years = 1997:1999, mean = 99805), list(years = 2012:2014, mean = 370978))) {
  chosen <- years %in% run$years
  recruits[chosen] <- recruits[chosen] * run$mean / mean(recruits[chosen])
}

survivors <- function(n, f) {
  left <- n * exp(-m - f)
  c(0, head(left, -2), sum(tail(left, 2)))
}
n <- matrix(0, length(years), length(ages))
n[1, ] <- c(recruits[1], 400000 * exp(-0.7 * ages[-1]))
for (y in seq_along(years)[-1]) n[y, ] <- replace(survivors(n[y - 1, ], f[y - 1, ]), 1, recruits[y])

# The weights are scaled until the catch that the assessment forecast for 2014 leaves its 2015 biomass.
weight <- function(age, size) size * (1 - exp(-0.35 * (age + 2)))^3
last <- n[length(years), ]
biomass_2015 <- function(size) {
  catch <- function(f) sum(last * f / (f + m) * (1 - exp(-f - m)) * weight(ages + 0.5, size))
  effort <- uniroot(function(e) catch(e * selectivity) - forecast_catch_2014, c(0, 5), tol = 1e-12)$root
  sum(survivors(last, effort * selectivity) * weight(ages, size))
}
size <- uniroot(function(size) biomass_2015(size) - 120435, c(0.3, 2), tol = 1e-12)$root

save <- function(name, table) {
  write.csv(signif(table, 7), file.path(folder, paste0("simulated-", name, ".csv")), row.names = FALSE, quote = FALSE)
}
colnames(n) <- paste0("age", ages)
save("numbers", data.frame(year = years, n))
save("biology", data.frame(age = ages, jan1_weight = weight(ages, size), catch_weight = weight(ages + 0.5, size),
                           maturity = c(0, 0.5, 0.75, 0.9, rep(1, 5)), selectivity))
