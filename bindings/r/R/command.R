# Runs a command of the command line in this process. R values go in as its files and flags, and
# its files come back as R values.

ccam_command <- function(command, ..., set = list(), threads = NULL, out = NULL) {
  given <- list(...)
  is_flag <- if (is.null(names(given))) logical(length(given)) else nzchar(names(given))
  run_command(command, given[!is_flag], given[is_flag], set, threads, out)
}

run_command <- function(command, inputs, flags = list(), set = list(), threads = NULL, out = NULL) {
  if (!is.character(command) || anyNA(command)) refuse("`command` must be words, as in \"export sag\".")
  words <- as_utf8(scan(text = command, what = "", quote = "", quiet = TRUE))
  known <- chartr("-", "_", value_of(rust_flags(words, list(threads = 1)))$flags)
  scratch <- tempfile("ccam")
  dir.create(scratch)
  scratch <- as_utf8(normalizePath(scratch, "/"))
  on.exit(unlink(scratch, recursive = TRUE))
  store <- list2env(list(scratch = scratch, on_disk = TRUE))

  flags <- Filter(Negate(is.null), c(flags, list(out = as_path(out))))
  if (is.null(out) && "out" %in% known) {
    if ("shard" %in% names(flags)) refuse("A `shard` needs `out`, to stay in.")
    flags$out <- file.path(scratch, "out")
    if ("no_report" %in% known) flags$no_report <- TRUE
  }
  if (!is.list(set)) refuse("`set` must be a list of settings.")
  flags$set <- if (length(set) > 0) settings_as_text(set, store, has_file = length(inputs) > 0)
  check_flags(flags, known, words, inputs)
  line <- c(
    words, vapply(inputs, input_path, "", store), unlist(Map(flag_words, flags, names(flags), list(store)))
  )
  said <- rust_command(as_utf8(unname(line)), list(threads = as_count(threads, 1, 1024)))
  command_result(said, flags[["out"]], scratch)
}

check_flags <- function(flags, known, words, inputs) {
  for (name in setdiff(names(flags), known)) {
    refuse("`", paste(words, collapse = " "), "` has no `", name, "`. It has: ", toString(known), ".")
  }
  # A stock is written as it came out, so a change would miss what was cut, smoothed or derived.
  changes <- any(c("vary", "data_dir") %in% names(flags)) || !all(grepl("^eqsim[.=]", flags[["set"]]))
  if (changes && any(vapply(inputs, inherits, TRUE, "ccam_stock"))) {
    refuse("The settings of a ccam_stock cannot be changed. Give its file, or make it again with ccam_stock().")
  }
}

input_path <- function(x, store) {
  if (inherits(x, "ccam_fit")) {
    scratch_file(x$json, "fit", ".json", store)
  } else if (inherits(x, "ccam_stock")) {
    folder <- scratch_folder(store)
    value_of(rust_stock_files(x$json, list(folder = folder, threads = 1)))
    file.path(folder, "stock.toml")
  } else if (inherits(x, "sam")) {
    save_sam(x, file.path(scratch_folder(store), "sam.rds"))
  } else if (is.character(x) && length(x) == 1 && !is.na(x) && nzchar(x)) {
    as_path(x)
  } else {
    refuse("Each input must be one path, or the result of ccam_stock() or ccam_fit().")
  }
}

# TRUE is a switch, a vector repeats its flag, and its names make NAME=VALUE.
flag_words <- function(value, name, store) {
  flag <- paste0("--", chartr("_", "-", name))
  if (is.logical(value)) {
    return(if (as_flag(value, name)) flag)
  }
  if (is.data.frame(value)) value <- scratch_file(csv_text(value, name), name, ".csv", store)
  if (!is.atomic(value) || anyNA(value)) refuse("`", name, "` must be numbers or text, without NA.")
  text <- if (is.numeric(value)) plain_number(value) else as_utf8(as.character(value))
  if (name %in% c("data_dir", "points", "study")) text <- path.expand(text)
  if (name == "field" && !is.null(names(value))) text <- paste0(as_utf8(names(value)), "=", text)
  sprintf("%s=%s", flag, text)
}

# A count must not come as 1e+15.
plain_number <- function(x) {
  ifelse(x == round(x), sprintf("%.0f", as.double(x)), exact_text(x))
}

command_result <- function(said, folder, scratch) {
  marked <- function(text) gsub(scratch, "\001", text, fixed = TRUE)
  tidy <- function(text) gsub("\001(/(out|[0-9]+)[/\\\\]?)?", "", marked(text))
  warnings <- tidy(said[["warnings"]])
  warn_each(warnings)
  if (!is.null(said[["error"]])) value_of(list(error = tidy(said$error)))

  is_marked <- "UNCONVERGED.txt" %in% said$files
  reasons <- if (is_marked) read_text(file.path(folder, "UNCONVERGED.txt")) else said$notes
  problems <- tidy(sub("^ *- ", "", grep("^ *- ", reasons, value = TRUE)))
  converged <- said$converged && !is_marked
  if (!converged && length(said$files) == 0) refuse(unconverged(problems))
  if (!converged) warn_unconverged(problems, "A fit or a chain")

  found <- read_results(folder, said$files)
  if (!is.null(found[["stock"]])) {
    found$stock$warnings <- tidy(found$stock$warnings)
    warn_each(setdiff(found$stock$warnings, warnings))
  }
  printed <- unlist(strsplit(sprintf("%s\n", said$printed), "\n", fixed = TRUE))
  # Lines that point to the files are of no use once those are gone.
  printed <- tidy(printed[!grepl("\001/out", marked(printed), fixed = TRUE)])
  rest <- list(converged = converged, problems = problems, warnings = warnings, printed = printed)
  structure(c(found, rest), class = "ccam_result")
}

read_results <- function(folder, files) {
  path <- function(name) file.path(folder, name)
  # The command has given their warnings.
  quietly <- function(value) suppressWarnings(value, classes = "ccam_warning")
  read_fit <- function(name) quietly(ccam_read_fit(path(name)))
  found <- read_tables(folder, files)
  for (name in grep("^[^/]*\\.xml$", files, value = TRUE)) found$xml <- read_text(path(name))
  if ("stock.toml" %in% files) found$stock <- quietly(ccam_stock(path("stock.toml")))
  if ("fit.json" %in% files) found$fit <- read_fit("fit.json")
  fits <- grep("^fits/[0-9]+.*\\.json$", files, value = TRUE)
  if (length(fits) > 0) {
    in_order <- fits[order(as.integer(sub("^fits/([0-9]+).*", "\\1", fits)))]
    found$fits <- stats::setNames(lapply(in_order, read_fit), found$comparison$model)
  }
  found
}

read_text <- function(path) {
  readLines(path, encoding = "UTF-8", warn = FALSE)
}

as_result <- function(result, class) {
  structure(result, class = c(class, "ccam_result"))
}

print.ccam_result <- function(x, ...) {
  if (!x$converged) cat("NOT CONVERGED.", unconverged(x$problems, "A fit or a chain"), "\n\n")
  writeLines(sub("\\s+$", "", paste(x$printed, collapse = "\n")))
  if (!is.null(x[["stock"]]) && length(x$printed) == 0) print(x$stock)
  if (any(vapply(x, is.data.frame, TRUE))) print_table_names(x)
  invisible(x)
}
