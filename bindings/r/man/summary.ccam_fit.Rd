\name{summary.ccam_fit}
\alias{summary.ccam_fit}
\alias{print.ccam_fit}
\alias{coef.ccam_fit}
\alias{vcov.ccam_fit}
\alias{logLik.ccam_fit}
\alias{residuals.ccam_fit}
\alias{plot.ccam_fit}
\title{Methods for a fit}
\description{The series, parameters, likelihood and residuals of a fit, and a figure of it.}
\usage{
\method{summary}{ccam_fit}(object, ...)

\method{coef}{ccam_fit}(object, ...)

\method{vcov}{ccam_fit}(object, ...)

\method{logLik}{ccam_fit}(object, ...)

\method{residuals}{ccam_fit}(object, type = "one-step-ahead", seed = 0, ...)

\method{plot}{ccam_fit}(x, quantities = c("ssb", "fbar", "recruits", "catch"), ...)
}
\arguments{
\item{object, x}{The result of \code{\link{ccam_fit}}.}
\item{type}{One or more of \code{"one-step-ahead"} and \code{"process"}, which are standard normal
under the model, and \code{"plain"}, which correlate.}
\item{seed}{The seed that draws the states, and each censored catch between its bounds.}
\item{quantities}{The series to draw, from the columns of \code{summary(x)}.}
\item{...}{For \code{plot}, arguments of \code{\link{plot.default}}. Otherwise not used.}
}
\value{
\item{summary}{A data frame of each series by \code{year}, with the ends of its 95\% interval.}
\item{coef, vcov}{Every parameter on the scale that its name starts with, and their covariance. A
fixed parameter has a variance of 0. If the Hessian could not be inverted, all are \code{NA}.}
\item{logLik}{The marginal log likelihood, with any priors. Its degrees of freedom are the
parameters that are not fixed, so \code{\link{AIC}} works.}
\item{residuals}{A data frame of \code{kind}, \code{source}, \code{year}, \code{age} and \code{residual}.}
\item{plot}{\code{x}, invisibly.}
}
\examples{
file <- system.file("extdata", "demo", "stock.toml", package = "ccam")
fit <- ccam_fit(ccam_stock(file, first_year = 2000), starts = 1, threads = 2)
tail(summary(fit)[1:4], 3)
cbind(estimate = coef(fit), se = sqrt(diag(vcov(fit))))
AIC(fit)
aggregate(residual ~ source, residuals(fit), sd)
plot(fit)
}
