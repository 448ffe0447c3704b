\name{ccam-package}
\alias{ccam-package}
\alias{ccam}
\docType{package}
\title{Fish stock assessment, catch advice and strategy evaluation}
\description{
Fits a state-space model to yearly catch and survey data, even when the catch is only known
between bounds. The package calls the library behind the \command{ccam} command, and returns
that command's CSV tables as data frames.
}
\details{
Make a stock with \code{\link{ccam_stock}}, fit it with \code{\link{ccam_fit}}, and check the fit
with \code{\link{ccam_diagnose}}. Then weigh catch options with \code{\link{ccam_forecast}}, or
test harvest rules with \code{\link{ccam_mse}}.

\code{\link{ccam_import}} and \code{\link{ccam_prepare}} bring data in. \code{\link{ccam_compare}},
\code{\link{ccam_sample}} and \code{\link{ccam_simulate}} look further into a model.
\code{\link{ccam_eqsim}}, \code{\link{ccam_advise}} and \code{\link{ccam_export}} lead to advice.
\code{\link{ccam_command}} runs any other command.

Every result is plain R data, which \code{\link{saveRDS}} can save. The same input and
\code{seed} give the same result on any number of threads. R's own random numbers are not used.
}
\section{Conditions}{
\describe{
\item{\code{ccam_error}}{An error: bad input, with its place and a remedy.}
\item{\code{ccam_warning}}{A warning, such as of data that were left out.}
\item{\code{ccam_unconverged}}{A \code{ccam_warning} that a result rests on a fit that did not
converge.}
}
An interrupt returns to R at once, and the work stops at its next step.
}
\examples{
# A simulated stock comes with the package.
dir(system.file("extdata", "demo", package = "ccam"))

tryCatch(ccam_stock("absent.toml"), ccam_error = conditionMessage)
}
