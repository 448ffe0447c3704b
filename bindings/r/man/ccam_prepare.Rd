\name{ccam_prepare}
\alias{ccam_prepare}
\title{Input tables from samples}
\description{
Turns port samples and survey tows into the tables that \code{\link{ccam_stock}} takes. The page
\file{preparing-inputs.md} of the ccam manual has each step's tables and settings.
}
\usage{
ccam_prepare(step, file = NULL, ..., data_dir = NULL, out = NULL)
}
\arguments{
\item{step}{\code{"catch-at-age"}, \code{"egg-index"}, \code{"maturity"}, \code{"fecundity"} or
\code{"smooth"}.}
\item{file}{The path of the step's settings, or \code{NULL}.}
\item{...}{Settings, written as for \code{\link{ccam_stock}}. A data frame stands where a file would.}
\item{data_dir}{\dataDirArgument}
\item{out}{\outArgument}
}
\value{A \link[=ccam_command]{result}, with a data frame for each table.}
\examples{
fish <- read.csv(system.file("extdata", "demo", "females.csv", package = "ccam"))
ogives <- ccam_prepare("maturity", fish.file = fish, plus_age = 8)
ogives$maturity
}
