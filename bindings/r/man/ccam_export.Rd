\name{ccam_export}
\alias{ccam_export}
\title{A fit for other programs}
\description{
Writes a fit for ICES's Standard Graphs, FLR or openMSE. None has been run against the real thing.
The page \file{export.md} of the ccam manual says what each holds.
}
\usage{
ccam_export(x, format, ..., threads = NULL, out = NULL)
}
\arguments{
\item{x}{\modelArgument}
\item{format}{\code{"sag"}, \code{"flstock"} or \code{"openmse"}.}
\item{...}{For \code{"sag"}: \code{stock_code} and \code{contact}, which it needs; \code{points}, a
file or the \code{ices_points} of \code{\link{ccam_eqsim}}; \code{field}, a named vector of further
fields; and \code{peels}. For \code{"flstock"}: \code{observed_catch}. For \code{"openmse"}:
\code{draws}. For all: \code{seed} and \code{starts}.}
\item{threads}{\threadsArgument}
\item{out}{A folder in which to also write the files.}
}
\value{A \link[=ccam_command]{result}, with the format's data frames, or its lines of \code{xml}.}
\seealso{\code{\link{as_FLStock}} and \code{\link{as_OM}} build those packages' objects.}
\examples{
file <- system.file("extdata", "demo", "stock.toml", package = "ccam")
fit <- ccam_fit(ccam_stock(file, first_year = 2000), starts = 1, threads = 2)
sag <- ccam_export(
  fit, "sag",
  stock_code = "demo.27.4", contact = "stock@example.org", peels = 1, threads = 2
)
head(sag$xml)
}
