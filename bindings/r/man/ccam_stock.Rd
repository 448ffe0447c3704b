\name{ccam_stock}
\alias{ccam_stock}
\alias{print.ccam_stock}
\title{The data and model of an assessment}
\description{Reads and checks a stock, from a stock file or a fit of SAM, from R values, or from both.}
\usage{
ccam_stock(file = NULL, ..., data_dir = NULL)
}
\arguments{
\item{file}{The path of a stock file, an object of class \code{sam}, or \code{NULL}. A fit of SAM is
imported as by \command{ccam import sam}, with a warning if its likelihood here is not SAM's.}
\item{...}{Settings, named as in a stock file. They change those of \code{file}.}
\item{data_dir}{The folder of the data files that the settings name. By default it is that of
\code{file}, or else the working directory.}
}
\section{Settings}{
The settings are described in \file{stock-file.md} of the ccam manual. In R:
\itemize{
\item A section is a named list, as in \code{biology = list(natural_mortality = 0.2)}, and is
merged key by key with the file's. A dotted name, as in \code{index.spring.timing = 0.3}, reaches
one setting. \code{NULL} removes one.
\item Repeated sections, such as \code{index} and \code{fleet}, are an unnamed list of named
lists. Groups of ages are a list, as in \code{sd_groups = list(1, 2:10)}. Where a single
value is refused for not being a list, write \code{list(value)}.
\item A table is a matrix with years and ages as its dimnames, either way round; a data frame that
is wide (\code{year}, then a column for each age), long (\code{year}, \code{age}, \code{value}) or
a series; a vector named by year or by age; or a yearly \code{\link{ts}}. \code{NA} is a missing value.
\item A table with options stands where its file would, as in
\code{list(file = totals, column = "lower")}.
\item A plain number holds throughout. An unnamed vector has a value for each age, or in a series
for each year.
}
}
\value{
A list of class \code{ccam_stock}, with the stock's \code{name}, \code{years}, \code{ages},
\code{fleets}, \code{indices}, \code{units} and \code{warnings}. These only describe it: to change
a stock, make it again.
}
\seealso{\code{\link{ccam_fit}}}
\examples{
demo <- system.file("extdata", "demo", package = "ccam")
ccam_stock(file.path(demo, "stock.toml"), last_year = 2020, biology.natural_mortality = 0.2)

# A stock from a matrix and two data frames
numbers <- as.matrix(read.csv(file.path(demo, "catch_numbers.csv"), row.names = 1))
totals <- read.csv(file.path(demo, "catch_total.csv"))
survey <- read.csv(file.path(demo, "index_egg_survey.csv"))
weight <- c(0.18, 0.3, 0.41, 0.49, 0.55, 0.6, 0.64, 0.68, 0.71, 0.75)
ccam_stock(
  name = "From R",
  fbar_ages = c(5, 10),
  biology = list(
    natural_mortality = 0.27, maturity = c(0.2, 0.75, 0.95, rep(1, 7)), stock_weight = weight
  ),
  fishing = list(model = "separable", fully_selected_from = 5),
  catch = list(
    numbers = numbers, weight = weight, likelihood = "proportions",
    total = list(
      likelihood = "censored",
      lower = totals[c("year", "lower")], upper = totals[c("year", "upper")]
    )
  ),
  index = list(list(name = "eggs", values = survey, measures = "ssb"))
)
}
