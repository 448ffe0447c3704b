\name{ccam_import}
\alias{ccam_import}
\title{A stock from SAM or ASAP}
\description{
Makes a stock from a fit or a folder of SAM, or from an ASAP3 file as WHAM's model of it. What is
left out or changed gives a warning. To edit the model, give \code{out}, and read the
\file{stock.toml} there with \code{\link{ccam_stock}}.
}
\usage{
ccam_import(x, ..., format = NULL, out = NULL)
}
\arguments{
\item{x}{An object of class \code{sam}; or the path of a file that holds one, of a folder of SAM's
data files, or of an ASAP3 file.}
\item{...}{For SAM, \code{object} names the fit in a file of several. For ASAP, \code{numbers},
\code{correlation}, \code{coupled}, \code{bias_correct} and \code{composition} choose the model:
see \code{ccam_command("import asap", help = TRUE)}.}
\item{format}{\code{"sam"} or \code{"asap"}. By default a \file{.dat} file is ASAP's.}
\item{out}{A folder in which to also write the stock file and its tables.}
}
\value{A \code{\link{ccam_stock}}.}
\examples{
file <- system.file("extdata", "demo", "simulated-asap.dat", package = "ccam")
ccam_import(file, correlation = "2dar1")
}
