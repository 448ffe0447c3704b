\name{ccam_sample}
\alias{ccam_sample}
\alias{summary.ccam_posterior}
\alias{plot.ccam_posterior}
\title{Draw from the exact posterior}
\description{
Draws the parameters and states of a fit's stock together, by the no-U-turn sampler. Priors are the
stock's, and otherwise weak ones. Chains that fail their checks give a warning of class
\code{ccam_unconverged}. \code{summary} returns the medians and 95\% intervals of the yearly series,
and \code{plot} draws them.
}
\usage{
ccam_sample(fit, chains = NULL, draws = NULL, warm_up = NULL, thin = NULL,
            acceptance = NULL, seed = 0, threads = NULL, out = NULL)

\method{plot}{ccam_posterior}(x, quantities = c("ssb", "fbar", "recruits", "catch"), ...)
}
\arguments{
\item{fit}{The result of \code{\link{ccam_fit}}.}
\item{chains}{The number of chains; by default 4.}
\item{draws}{The number of draws that each chain keeps; by default 1000.}
\item{warm_up}{The number of iterations in which each chain first tunes itself; by default 400.}
\item{thin}{The number of iterations for each draw that is kept; by default 2, or up to 20 if need be.}
\item{acceptance}{The share of steps to accept; by default 0.9. A higher one diverges less.}
\item{seed}{The seed of the random numbers.}
\item{threads}{\threadsArgument}
\item{out}{\outArgument}
\item{x}{The result of \code{ccam_sample}.}
\item{quantities}{The series to draw.}
\item{...}{Arguments of \code{\link{plot.default}}.}
}
\value{
A \link[=ccam_command]{result} of class \code{ccam_posterior}, whose data frames are described in \file{posterior.md}
of the ccam manual:
\item{summary, parameters, numbers_at_age, f_at_age, reference_points, status}{As those of a fit.}
\item{draws, series_draws}{Each draw's parameters and states, and its reference points and series.}
\item{priors, convergence, chains}{The priors, and the checks of the chains.}
\item{converged, problems, warnings}{Whether the draws can be used, and if not, why.}
}
\examples{
file <- system.file("extdata", "demo", "stock.toml", package = "ccam")
fit <- ccam_fit(ccam_stock(file, first_year = 2000), starts = 1, threads = 2)

# Far too few draws to converge, to be quick
posterior <- suppressWarnings(ccam_sample(fit, chains = 1, draws = 10, warm_up = 20, threads = 2))
posterior$priors
plot(posterior)
}
