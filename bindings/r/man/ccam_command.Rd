\name{ccam_command}
\alias{ccam_command}
\alias{print.ccam_result}
\title{Run any ccam command}
\description{
Runs a command of the \command{ccam} program inside R. R values go in as its files and flags, and
its files come back as R values. Use it for a command or flag that has no function of its own.
Only \code{slurm} is refused, since a cluster's jobs need the program.
}
\usage{
ccam_command(command, ..., set = list(), threads = NULL, out = NULL)
}
\arguments{
\item{command}{Its words, such as \code{"check"} or \code{"mse merge"}.}
\item{...}{Without a name, an input: a path, or the result of \code{\link{ccam_stock}} or
\code{\link{ccam_fit}}. With a name, a flag, with \code{_} for \code{-}. \code{TRUE} sets a switch,
a vector repeats the flag, and a data frame stands for a file. \code{help = TRUE} lists the flags.}
\item{set}{A list of changes to the settings of a file, written as for \code{\link{ccam_stock}}.}
\item{threads}{\threadsArgument}
\item{out}{\outArgument}
}
\value{
A list of class \code{ccam_result}, with a data frame for each CSV file of the command, and:
\item{stock, fit, fits, xml}{Its \file{stock.toml}, \file{fit.json}, folder of fits or lines of XML,
if it writes them.}
\item{converged, problems}{Whether every fit and chain behind it converged, and if not, why.}
\item{warnings}{Its warnings, which are also signalled.}
\item{printed}{The lines that it prints, which \code{print} shows.}
}
\examples{
demo <- system.file("extdata", "demo", package = "ccam")
ccam_command("check", file.path(demo, "stock.toml"), set = list(first_year = 2000))
ccam_command("mse merge", help = TRUE)
}
