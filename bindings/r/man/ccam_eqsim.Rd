\name{ccam_eqsim}
\alias{ccam_eqsim}
\alias{summary.ccam_eqsim}
\alias{plot.ccam_eqsim}
\title{ICES's reference points}
\description{
Finds ICES's reference points by long simulations, as EqSim does. \code{summary} returns the final
set, or without \code{blim} the points before any cap. \code{plot} draws medians and 90\% intervals
against F.
}
\usage{
ccam_eqsim(x, ..., starts = NULL, seed = NULL, threads = NULL, out = NULL)

\method{plot}{ccam_eqsim}(x, quantities = c("landings", "ssb"), with_rule = FALSE, ...)
}
\arguments{
\item{x}{\modelArgument For \code{plot}, the result of \code{ccam_eqsim}.}
\item{...}{Settings of the stock's table \code{eqsim}, such as \code{blim}; the page \file{eqsim.md}
of the ccam manual has them all. For \code{plot}, arguments of \code{\link{plot.default}}.}
\item{starts}{\startsArgument}
\item{seed}{The seed of the random numbers; by default that of the settings.}
\item{threads}{\threadsArgument}
\item{out}{\outArgument}
\item{quantities}{Any of \code{"landings"}, \code{"catch"}, \code{"ssb"} and \code{"recruits"}.}
\item{with_rule}{Whether to draw the runs under ICES's advice rule.}
}
\value{
A \link[=ccam_command]{result} of class \code{ccam_eqsim}, with these data frames:
\item{ices_points}{The final set, if there is a \code{blim}. \code{\link{ccam_advise}} takes it as
\code{ices.points_file}, and \code{\link{ccam_export}} as \code{points}.}
\item{eqsim, blim_candidates}{The points before any cap, and candidates for Blim.}
\item{eqsim_curves, eqsim_grid}{The stock-recruit curves, and the risk and quantiles at each F.}
}
\examples{
file <- system.file("extdata", "demo", "stock.toml", package = "ccam")
fit <- ccam_fit(ccam_stock(file, first_year = 2000), starts = 1, threads = 2)

# Few replicates, to be quick
points <- ccam_eqsim(fit, blim = 40000, replicates = 20, steps = 20, threads = 2)
summary(points)[c("name", "estimate")]
plot(points)
}
