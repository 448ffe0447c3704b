# Writes simulated-cod.RData: a simulated cod-like stock with discards, in the shape of a saved fit of SAM.
# SAM never fitted it. In place of estimates it has the true values, and its likelihood is ccam's own at those.
# Usage, in this folder: Rscript make.R

set.seed(7)
likelihood <- 61.151149
years <- 1985:2025 # The last has a survey, but no catch.
count <- length(years)
ages <- 1:7
by_age <- function(values, rows = count) matrix(values, rows, length(ages), byrow = TRUE)
noisy <- function(table, sd) table * exp(rnorm(length(table), 0, sd))

m <- by_age(c(0.8, 0.45, 0.28, 0.2, 0.2, 0.2, 0.2))
maturity <- by_age(c(0.01, 0.15, 0.55, 0.88, 1, 1, 1))
stock_weight <- round(noisy(by_age(c(0.15, 0.7, 1.9, 3.6, 5.5, 7.3, 9.4)), 0.05), 3)
landed <- round(plogis(by_age(c(-2, 0.2, 2, 4, 9, 9, 9), count - 1) + rnorm(count - 1, 0, 0.35)), 3)
landed_weight <- round(noisy(by_age(c(0.6, 1.1, 2.3, 4, 5.9, 7.6, 9.6), count - 1), 0.04), 3)
discard_weight <- round(landed_weight * by_age(c(0.4, 0.55, 0.6, 0.7, 1, 1, 1), count - 1), 3)
catch_weight <- round(landed * landed_weight + (1 - landed) * discard_weight, 4)

# F rises, and then falls under a recovery plan. The two oldest ages share a state.
level <- approx(c(1985, 2000, 2008, 2018, 2025), c(0.45, 0.95, 0.85, 0.45, 0.4), years)$y
wander <- apply(matrix(rnorm(count * 6, 0, 0.04), count), 2, cumsum) + rnorm(count, 0, 0.04)
log_f <- log(outer(level, c(0.2, 0.75, 1.1, 1.15, 1.05, 1))) + wander
f <- exp(log_f[, c(1:6, 6)])
z <- f + m

n <- by_age(4e5 * exp(-c(0, cumsum(z[1, -7]))))
for (year in 2:count) {
  survivors <- n[year - 1, ] * exp(-z[year - 1, ])
  ssb <- sum(n[year - 1, ] * maturity[year - 1, ] * stock_weight[year - 1, ])
  expected <- c(3.6 * min(ssb, 1e5), survivors[1:5], sum(survivors[6:7]))
  n[year, ] <- expected * exp(rnorm(7, 0, c(0.45, rep(0.1, 6))))
}
catch <- noisy(n * f / z * (1 - exp(-z)), 0.12)[-count, ]
log_q <- c(-7, -6, -5.5, -5.3, -5.3)
survey <- noisy(t(t(n * exp(-0.1 * z))[1:5, ] * exp(log_q)), 0.25)

rows <- function(fleet, values) cbind(years[row(values)], fleet, c(col(values)), log(signif(c(values), 5)))
observed <- rbind(rows(1, catch), rows(2, survey))
data <- structure(
  list(
    years = years, fleetTypes = c(0, 2), sampleTimes = c(0, 0.1),
    minAgePerFleet = c(1, 1), maxAgePerFleet = c(7, 5),
    aux = observed[, 1:3], logobs = observed[, 4], weight = rep(NA_real_, nrow(observed)),
    propMat = maturity, stockMeanWeight = stock_weight, natMor = m, propM = 0 * m, propF = 0 * m,
    catchMeanWeight = catch_weight, landFrac = landed, landMeanWeight = landed_weight,
    disMeanWeight = discard_weight
  ),
  fleetNames = c("Residual catch", "Winter survey")
)
none <- rep(-1, 7)
conf <- list(
  minAge = 1, maxAge = 7, maxAgePlusGroup = c(1, 0), keyLogFsta = rbind(c(0:5, 5), none), corFlag = 2,
  keyLogFpar = rbind(none, c(0:3, 3, -1, -1)), keyQpow = rbind(none, none), keyVarF = rbind(rep(0, 7), none),
  keyVarLogN = c(0, rep(1, 6)), keyVarObs = rbind(rep(0, 7), c(rep(1, 5), -1, -1)),
  obsCorStruct = factor(c("ID", "ID"), c("ID", "AR", "US")), keyCorObs = matrix(NA_real_, 2, 6),
  stockRecruitmentModelCode = 0, noScaledYears = 0, fbarRange = c(2, 4), keyBiomassTreat = c(-1, -1),
  obsLikelihoodFlag = factor(c("LN", "LN"), c("LN", "ALN")), fixVarToWeight = 0
)
pl <- list(
  logFpar = log_q[1:4], logSdLogFsta = log(0.09), logSdLogN = log(c(0.6, 0.1)), logSdLogObs = log(c(0.12, 0.25)),
  itrans_rho = 1.2, logN = t(log(n)), logF = t(log_f)
)
fit <- structure(list(conf = conf, data = data, pl = pl, opt = list(objective = likelihood)), class = "sam")
save(fit, file = "simulated-cod.RData", compress = "xz")
