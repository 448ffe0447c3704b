\name{ccam_fit}
\alias{ccam_fit}
\alias{ccam_read_fit}
\alias{ccam_reference_points}
\title{Fit a stock}
\description{
\code{ccam_fit} fits a stock, and estimates its reference points. \code{ccam_read_fit} reads a
fit that the \command{ccam} command saved.
}
\usage{
ccam_fit(stock, starts = NULL, seed = 0, threads = NULL, out = NULL)

ccam_read_fit(file)

ccam_reference_points(fit)
}
\arguments{
\item{stock}{The result of \code{\link{ccam_stock}}, or the path of a stock file.}
\item{starts}{The number of starting points. By default 16 if any catch is censored, otherwise 4.}
\item{seed}{The seed from which every start but the first is drawn.}
\item{threads}{\threadsArgument}
\item{out}{\outArgument}
\item{file}{The path of a \file{fit.json}.}
\item{fit}{A fit. The \code{reference_points} settings of its stock choose the points.}
}
\value{
A fit is a list of class \code{ccam_fit}, with \link[=summary.ccam_fit]{the usual methods}. It holds
the \code{stock}; \code{converged}, \code{problems}, \code{warnings} and \code{notes}; \code{nll}, \code{aic} and
\code{max_gradient}; \code{starts} and \code{starts_at_best}; and these data frames, whose intervals
are 95\%:
\item{summary}{SSB, Fbar, recruits, catch, biomass and exploitation rate, by year.}
\item{parameters}{Estimates and standard errors, and the same on the natural scale.}
\item{numbers_at_age, f_at_age}{A row for each year. Several fleets add \code{f_at_age_by_fleet}.}
\item{reference_points}{What \code{ccam_reference_points} returns: each \code{name},
\code{estimate}, \code{lo} and \code{hi}, the \code{basis} of its SSB, and a \code{note} if it has
no value.}
\item{status}{SSB against the limit reference point, by year.}
\item{equilibrium, generation_time}{Spawners and yield per recruit by F, and generation times.}

A fit that did not converge is returned with a warning of class \code{ccam_unconverged}, and each
of its tables has a column \code{converged} of \code{FALSE}.
}
\seealso{\code{\link{ccam_diagnose}}, \code{\link{ccam_forecast}}}
\examples{
file <- system.file("extdata", "demo", "stock.toml", package = "ccam")
fit <- ccam_fit(ccam_stock(file, first_year = 2000), starts = 1, threads = 2)
fit
ccam_reference_points(fit)
tail(fit$status, 3)
}
