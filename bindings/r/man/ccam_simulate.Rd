\name{ccam_simulate}
\alias{ccam_simulate}
\alias{summary.ccam_simulation}
\title{A simulated data set}
\description{
Draws new data from a fit, or from a template: a stock with a table \code{simulation}. Any other
stock is fitted first. \code{summary} returns the true series.
}
\usage{
ccam_simulate(x, ..., new_history = FALSE, data_dir = NULL, starts = NULL, seed = 0,
              threads = NULL, out = NULL)
}
\arguments{
\item{x}{\modelArgument}
\item{...}{Changes to the settings of a stock file, written as for \code{\link{ccam_stock}}.}
\item{new_history}{Whether to draw a new history of the stock too, in place of the fitted one.}
\item{data_dir}{\dataDirArgument}
\item{starts}{\startsArgument}
\item{seed}{The seed of the random numbers.}
\item{threads}{\threadsArgument}
\item{out}{A folder in which to also write the stock file and its tables.}
}
\value{
A \link[=ccam_command]{result} of class \code{ccam_simulation}, with the \code{stock}, ready to fit,
and the data frames \code{truth}, \code{true_parameters} and those of the data.
}
\examples{
file <- system.file("extdata", "demo", "stock.toml", package = "ccam")
fit <- ccam_fit(ccam_stock(file, first_year = 2000), starts = 1, threads = 2)
simulated <- ccam_simulate(fit, seed = 1, threads = 2)
plot(ccam_fit(simulated$stock, starts = 1, threads = 2), "ssb")
points(ssb ~ year, simulated$truth)
}
