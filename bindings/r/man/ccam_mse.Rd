\name{ccam_mse}
\alias{ccam_mse}
\alias{ccam_forecast}
\alias{print.ccam_study}
\alias{summary.ccam_study}
\alias{plot.ccam_study}
\title{Weigh catch options, and test harvest rules}
\description{
Projects operating models under procedures, and scores each pair. The two functions take the same
settings, and differ only in the report that they write into \code{out}. \code{summary} returns the
scores. \code{plot} draws each procedure's median, with bands that hold 50\% and 90\% of the replicates.
}
\usage{
ccam_forecast(x = NULL, ..., rules = list(), tune = FALSE, trajectories = FALSE,
              starts = NULL, data_dir = NULL, threads = NULL, out = NULL)

ccam_mse(x = NULL, ..., rules = list(), tune = FALSE, trajectories = FALSE,
         starts = NULL, data_dir = NULL, threads = NULL, out = NULL)

\method{plot}{ccam_study}(x, quantity = "ssb", operating_model = NULL, procedures = NULL, ...)
}
\arguments{
\item{x}{The result of \code{\link{ccam_fit}}, on which the base operating model rests; the path of
a study file; or \code{NULL}, if the settings say all. For \code{plot}, a study's result.}
\item{...}{Settings, such as \code{years}, \code{replicates}, \code{seed}, \code{tac_options},
\code{base}, \code{operating_model}, \code{procedure} and \code{statistic}. They are named as in
\file{study-file.md} of the ccam manual, and written as for \code{\link{ccam_stock}}. An
operating model's \code{fit} may be a fit in R. For \code{plot}, arguments of \code{\link{plot.default}}.}
\item{rules}{A named list of harvest rules, each an R function. See below.}
\item{tune}{\code{TRUE} to solve the study's \code{tune} settings first, or a list of those settings.}
\item{trajectories}{Whether to also return every year of every replicate.}
\item{starts}{The number of starting points of each fit that the study makes.}
\item{data_dir}{The folder of the data files.}
\item{threads}{\threadsArgument}
\item{out}{\outArgument}
\item{quantity}{The quantity to draw.}
\item{operating_model, procedures}{The names of those to draw; by default the first model, and
every procedure.}
}
\section{Harvest rules}{
A rule is called once for each year in which advice is due, for all replicates together. Operating
models run one after another, each from the first year. The rule's one argument is a list of what
a manager would see:
\describe{
\item{\code{year}, \code{last_data_year}}{The year of the advice, and the last with data.}
\item{\code{last_tac}}{Each replicate's TAC of the year before.}
\item{\code{catch}, \code{tac}}{The reported catch and the TAC so far, each a matrix with a row for
each replicate and a column named for each year. \code{NA} is a year without a value.}
\item{\code{index}}{A named list of such matrices, for each index that has one value a year.}
\item{\code{index_at_age}}{A named list with an array for each survey of numbers at age: replicates by
years by ages, with the years and ages as names.}
\item{\code{perceived}}{If the operating model has a \code{perception}: its latest \code{year}, and
each replicate's \code{ssb} and \code{fbar}.}
}
It returns a TAC for each replicate, or one for all; so use \code{\link{pmin}} and
\code{\link{ifelse}}, not \code{min} and \code{if}. It may instead return \code{list(f = )}, the true
Fbar, or \code{list(f_multiplier = )}, a multiple of the last assessed Fbar. A negative or missing
value stops the run. The rule's own errors and warnings reach the caller as they are.

A \code{procedure} of the same name, with no rule of its own, gives it limits, an interval or a data lag.
}
\value{
A list of class \code{ccam_study}, with these data frames:
\item{performance}{The \code{value} and \code{monte_carlo_se} of each \code{statistic}, by
\code{operating_model} and \code{procedure}.}
\item{ranks}{Each procedure's rank, and whether it passes.}
\item{quantiles}{Quantiles of each quantity by year.}
\item{events}{Counts of years in which the catch was capped, extinctions and failed assessments.}
\item{reference_points}{Those of each operating model.}
\item{sets, largest_tac, trajectories}{If they were asked for.}
\item{tuning}{After tuning: each \code{value} that was tried, and whether it was \code{chosen}.}
}
\examples{
file <- system.file("extdata", "demo", "stock.toml", package = "ccam")
fit <- ccam_fit(ccam_stock(file, first_year = 2000), starts = 1, threads = 2)

ccam_forecast(fit, years = 3, replicates = 100, tac_options = c(0, 10000, 20000), threads = 2)

# A TAC that follows the mean of the last two surveys, by at most 20\% a year
follow <- function(seen) {
  years <- as.character(seen$last_data_year - 0:1)
  pmin(0.2 * rowMeans(seen$index$egg_survey[, years]), 30000)
}
study <- ccam_mse(
  fit,
  years = 10, replicates = 50, tac_options = 10000, threads = 2,
  rules = list(follow = follow),
  procedure = list(list(name = "follow", max_increase = 0.2, max_decrease = 0.2)),
  statistic = list(
    list(name = "p_above_lrp", quantity = "ssb_jan1 > lrp"),
    list(name = "median_catch", quantity = "catch", summary = "median")
  )
)
summary(study)
plot(study)
}
