\name{ccam_advise}
\alias{ccam_advise}
\alias{summary.ccam_advice}
\title{Next year's advice}
\description{
Applies a rule to real data, and shows the working: a harvest rule, the limits of an overfishing
rule, or ICES's table of catch scenarios. \code{summary} returns the advice.
}
\usage{
ccam_advise(x = NULL, ..., data_dir = NULL, threads = NULL, out = NULL)
}
\arguments{
\item{x}{The path of a rule file; or the result of \code{\link{ccam_fit}}, as the rule's assessment;
or \code{NULL}.}
\item{...}{The settings of a rule file, written as for \code{\link{ccam_stock}}. They change those of
a file. The pages \file{advice.md} and \file{ices-advice.md} of the ccam manual describe them.}
\item{data_dir}{\dataDirArgument}
\item{threads}{\threadsArgument}
\item{out}{\outArgument}
}
\value{
A \link[=ccam_command]{result} of class \code{ccam_advice}, with the data frame \code{advice} and
those of the working.
}
\seealso{\code{\link{ccam_eqsim}}}
\examples{
demo <- system.file("extdata", "demo", package = "ccam")
ccam_advise(file.path(demo, "advise.toml"), last_tac = 12000, threads = 2)

stock <- ccam_stock(file.path(demo, "stock.toml"), first_year = 2000)
fit <- ccam_fit(stock, starts = 1, threads = 2)
advice <- ccam_advise(fit, ices = list(fmsy = 0.3, btrigger = 60000, blim = 40000), threads = 2)
summary(advice)[c("scenario", "catch", "fbar")]
}
