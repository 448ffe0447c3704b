\name{ccam_diagnose}
\alias{ccam_diagnose}
\alias{print.ccam_diagnostics}
\alias{summary.ccam_diagnostics}
\alias{plot.ccam_diagnostics}
\title{Check whether a fit can be trusted}
\description{
Runs every diagnostic of a converged fit, and gives a verdict on each. \code{summary} returns the
verdicts, and \code{plot} draws the retrospective peels. A count of 0 leaves a diagnostic out.
}
\usage{
ccam_diagnose(fit, peels = NULL, jitters = NULL, self_tests = NULL,
              laplace_checks = NULL, profile = NULL, seed = 0,
              threads = NULL, out = NULL)

\method{plot}{ccam_diagnostics}(x, quantities = c("ssb", "fbar", "recruits", "catch"), ...)
}
\arguments{
\item{fit}{The result of \code{\link{ccam_fit}}.}
\item{peels}{The number of retrospective peels, and of years in each hindcast; by default 5.}
\item{jitters}{The number of scattered starts that look for other minima; by default 32.}
\item{self_tests}{The number of simulated data sets to refit; by default 100.}
\item{laplace_checks}{The number that check the Laplace approximation; by default 400.}
\item{profile}{The names of the parameters to profile, or \code{character()} for none. By default
all, or one of each kind if there are over 20.}
\item{seed}{The seed of the random numbers.}
\item{threads}{\threadsArgument}
\item{out}{\outArgument}
\item{x}{The result of \code{ccam_diagnose}.}
\item{quantities}{The series to draw.}
\item{...}{Arguments of \code{\link{plot.default}}.}
}
\value{
A list of class \code{ccam_diagnostics}, whose data frames are described in
\file{diagnostics.md} of the ccam manual:
\item{verdicts}{Each \code{check}, its \code{result}, the \code{finding} and any \code{advice}.}
\item{residuals, residual_tests}{Every residual, and tests of each source's.}
\item{retrospective, retrospective_reference_points, peels, mohn}{The peels, and Mohn's rho.}
\item{hindcast, mase, leave_one_out}{How well each index is predicted, and the fit without it.}
\item{jitter, profiles}{Other minima, and likelihood profiles.}
\item{self_test, laplace_check}{How well simulated truths are recovered.}
}
\examples{
file <- system.file("extdata", "demo", "stock.toml", package = "ccam")
fit <- ccam_fit(ccam_stock(file, first_year = 2000), starts = 1, threads = 2)

# Far fewer runs than the defaults, to be quick
found <- ccam_diagnose(fit, peels = 1, jitters = 0, self_tests = 0, laplace_checks = 0,
                       profile = character(), threads = 2)
found
found$mohn
plot(found)
}
