# Conditions, and checks of arguments.

refuse <- function(...) {
  stop(errorCondition(paste0(...), class = "ccam_error"))
}

warn_each <- function(messages) {
  for (message in flags_as_arguments(messages)) {
    warning(warningCondition(message, class = "ccam_warning"))
  }
}

warn_unconverged <- function(problems, what = "The fit") {
  warning(warningCondition(unconverged(problems, what), class = c("ccam_unconverged", "ccam_warning")))
}

unconverged <- function(problems, what = "The fit") {
  lines <- c(paste(what, "did not converge. Do not base advice on it."), flags_as_arguments(problems))
  paste(lines, collapse = "\n  - ")
}

# The value of a Rust job, or its error.
value_of <- function(reply) {
  if (is.null(reply[["error"]])) {
    return(reply)
  }
  message <- flags_as_arguments(reply[["error"]])
  # Without a file, every setting is an override.
  refuse(gsub("(^|\n)settings: (([^\n]*?) \\(overridden\\))?", "\\1\\3", message, perl = TRUE))
}

# The library's remedies name the flags of the command.
flags_as_arguments <- function(text) {
  if (length(text) == 0) {
    return(character())
  }
  text <- gsub("--set and ", "the settings and ", text, fixed = TRUE)
  text <- gsub("--set ", "", text, fixed = TRUE)
  flags <- gregexpr("'--[a-z][a-z-]*( <[^']*)?'|(?<![\\w`'\"-])--[a-z]+(-[a-z]+)*", text, perl = TRUE)
  as_argument <- function(flag) sprintf("`%s`", chartr("-", "_", sub("^'?--([a-z-]+).*", "\\1", flag)))
  regmatches(text, flags) <- lapply(regmatches(text, flags), as_argument)
  text
}

# NULL stands for the library's default.
as_count <- function(x, least = 0, most = 2^53, name = deparse(substitute(x))) {
  if (is.null(x)) {
    return(NULL)
  }
  if (!is.numeric(x) || !isTRUE(x >= least & x <= most & x == round(x))) {
    range <- if (most < 2^53) paste(" to", most)
    refuse("`", name, "` must be one whole number, from ", least, range, ".")
  }
  as.double(x)
}

as_flag <- function(x, name = deparse(substitute(x))) {
  if (!isTRUE(x) && !isFALSE(x)) refuse("`", name, "` must be TRUE or FALSE.")
  x
}

as_path <- function(x, name = deparse(substitute(x))) {
  if (is.null(x)) {
    return(NULL)
  }
  if (!is.character(x) || length(x) != 1 || is.na(x) || !nzchar(x)) {
    refuse("`", name, "` must be one path.")
  }
  as_utf8(path.expand(x))
}

as_utf8 <- function(x) {
  # Outside a UTF-8 locale, enc2utf8() would spoil text that is UTF-8 but not marked so.
  convert <- Encoding(x) == "latin1" | !validUTF8(x)
  x[convert] <- enc2utf8(x[convert])
  if (!all(validUTF8(x))) refuse("Some text is not valid in its encoding. Mend it with iconv().")
  Encoding(x) <- "UTF-8"
  x
}

as_choice <- function(x, choices, name = deparse(substitute(x))) {
  if (!is.character(x) || length(x) == 0 || !all(x %in% choices)) {
    refuse("`", name, "` must be among: ", toString(choices), ".")
  }
  x
}

check_fit <- function(fit) {
  if (!inherits(fit, "ccam_fit")) refuse("`fit` must be the result of ccam_fit().")
}

has_names <- function(x) {
  !is.null(names(x)) && !anyNA(names(x)) && all(nzchar(names(x))) && !anyDuplicated(names(x))
}
