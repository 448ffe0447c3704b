# Commands that make a stock, or tables for one.

ccam_import <- function(x, ..., format = NULL, out = NULL) {
  if (is.null(format)) format <- if (is.character(x) && any(grepl("\\.dat$", x, TRUE))) "asap" else "sam"
  found <- run_command(c("import", format), list(x), named_flags(...), out = out)
  for (line in found$printed) message(line)
  found$stock
}

ccam_simulate <- function(x, ..., new_history = FALSE, data_dir = NULL, starts = NULL, seed = 0,
                          threads = NULL, out = NULL) {
  flags <- list(
    new_history = as_flag(new_history), data_dir = as_path(data_dir),
    starts = as_count(starts, 1), seed = as_count(seed)
  )
  as_result(run_command("simulate", list(x), flags, list(...), threads, out), "ccam_simulation")
}

summary.ccam_simulation <- function(object, ...) {
  object$truth
}

ccam_prepare <- function(step, file = NULL, ..., data_dir = NULL, out = NULL) {
  flags <- list(data_dir = as_path(data_dir))
  run_command(c("prepare", step), as.list(as_path(file)), flags, list(...), out = out)
}

named_flags <- function(...) {
  flags <- list(...)
  if (length(flags) > 0 && !has_names(flags)) refuse("Give each further argument a name of its own.")
  if ("set" %in% names(flags)) refuse("Give changes of settings to ccam_stock().")
  flags
}
