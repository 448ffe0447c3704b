\newcommand{\threadsArgument}{The number of threads; by default, one for each core.}
\newcommand{\outArgument}{A folder in which to also write the files of the \command{ccam} command, with \file{report.html} and its figures.}
