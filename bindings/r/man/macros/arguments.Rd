\newcommand{\threadsArgument}{The number of threads; by default, one for each core.}
\newcommand{\outArgument}{A folder in which to also write the files of the \command{ccam} command, with \file{report.html} and its figures.}
\newcommand{\modelArgument}{The result of \code{\link{ccam_fit}} or \code{\link{ccam_stock}}, or the path of a stock file or a \file{fit.json}.}
\newcommand{\startsArgument}{The number of starting points of each fit that is made.}
\newcommand{\dataDirArgument}{The folder of the data files. By default it is that of the settings file, or else the working directory.}
