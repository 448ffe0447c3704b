\name{ccam_compare}
\alias{ccam_compare}
\alias{summary.ccam_comparison}
\alias{plot.ccam_comparison}
\title{Several fits side by side}
\description{
Compares several models, or one setting over a range. It gives differences of AIC only between fits
of the same data. \code{summary} returns a row for each model, and \code{plot} draws their series.
}
\usage{
ccam_compare(..., vary = NULL, set = list(), data_dir = NULL, starts = NULL, seed = 0,
             threads = NULL, out = NULL)

\method{plot}{ccam_comparison}(x, quantities = c("ssb", "fbar", "recruits", "catch"), ...)
}
\arguments{
\item{...}{The models, or one list of them; their names label them. Each is a fit, a stock, or the
path of a stock file or a \file{fit.json}. For \code{plot}, arguments of \code{\link{plot.default}}.}
\item{vary}{A list of one setting with its values. Each stock file is fitted once for each.}
\item{set}{A list of changes to every stock file, written as for \code{\link{ccam_stock}}.}
\item{data_dir}{\dataDirArgument}
\item{starts}{\startsArgument}
\item{seed}{The seed of the random numbers.}
\item{threads}{\threadsArgument}
\item{out}{\outArgument}
\item{x}{The result of \code{ccam_compare}.}
\item{quantities}{The series to draw.}
}
\value{
A \link[=ccam_command]{result} of class \code{ccam_comparison}, with the list \code{fits} and the
data frames \code{comparison}, \code{comparison_series}, \code{comparison_parameters} and
\code{comparison_reference_points}.
}
\examples{
file <- system.file("extdata", "demo", "stock.toml", package = "ccam")
models <- ccam_compare(
  file,
  vary = list(biology.natural_mortality = c(0.2, 0.3)), set = list(first_year = 2000),
  starts = 1, threads = 2
)
models
plot(models, "ssb")
coef(models$fits[["0.2"]])
}
