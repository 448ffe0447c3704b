\name{as_FLStock}
\alias{as_FLStock}
\alias{as_OM}
\title{A fit for FLR or openMSE}
\description{
\code{as_FLStock} needs the package FLCore, and \code{as_OM} the package MSEtool. Neither has been
run against its package, so look at what it gives. \file{export.md} of the ccam manual says
what they hold.
}
\usage{
as_FLStock(fit, catch = c("fitted", "observed"))

as_OM(fit, draws = 48, seed = 0, ...)
}
\arguments{
\item{fit}{The result of \code{\link{ccam_fit}}.}
\item{catch}{Whether the catch numbers are those of the fit or of the data.}
\item{draws}{The number of joint draws of the whole history.}
\item{seed}{The seed of the random numbers.}
\item{...}{Further arguments of \code{Assess2OM}, or others for those of the fit, such as real
lengths as \code{laa}.}
}
\value{
An \code{FLStock}, or an operating model of class \code{OM}.
}
\examples{
\dontrun{
file <- system.file("extdata", "demo", "stock.toml", package = "ccam")
fit <- ccam_fit(ccam_stock(file))
stock <- as_FLStock(fit)
om <- as_OM(fit, draws = 100, proyears = 30)
}
}
