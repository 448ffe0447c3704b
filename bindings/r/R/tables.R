# Tables, on their way to Rust as CSV text and back as data frames.

is_table <- function(x) {
  is.data.frame(x) || is.array(x) || stats::is.ts(x) || is_labelled(x)
}

# Whether it is a vector of numbers named by year or by age.
is_labelled <- function(x) {
  is.numeric(x) && length(names(x)) > 0 && all(grepl("^[0-9]+\\+?$", names(x)))
}

are_years <- function(labels) {
  length(labels) > 0 && all(grepl("^[0-9]{4}$", labels))
}

csv_text <- function(x, key) {
  if (NROW(x) == 0 || NCOL(x) == 0) refuse(key, ": the table is empty.")
  columns <- table_columns(x, key)
  quoted <- function(text) paste0('"', gsub('"', '""', as_utf8(text), fixed = TRUE), '"')
  cells <- function(column) {
    if (!is.atomic(column) || length(column) != length(columns[[1]])) {
      refuse(key, ": each column must be a plain vector.")
    }
    if (is.numeric(column)) exact_text(column) else quoted(as.character(column))
  }
  rows <- do.call(paste, c(unname(lapply(columns, cells)), sep = ","))
  paste0(c(paste(quoted(names(columns)), collapse = ","), rows), "\n", collapse = "")
}

# The named columns of a table, with its years or ages among them.
table_columns <- function(x, key) {
  if (is.data.frame(x)) {
    has_years <- any(grepl("^(year|ann)", names(x), ignore.case = TRUE))
    by_row <- !has_years && are_years(row.names(x))
    return(c(if (by_row) list(year = row.names(x)), x))
  }
  labels <- if (is.matrix(x)) rownames(x) else names(x)
  if (stats::is.ts(x)) labels <- as.character(stats::time(x))
  if (length(dim(x)) > 2 || is.null(labels) || (is.matrix(x) && is.null(colnames(x)))) {
    refuse(key, ": a matrix needs years and ages as its row and column names.")
  }
  values <- if (is.matrix(x)) asplit(unclass(x), 2) else list(value = x)
  c(stats::setNames(list(labels), if (are_years(labels)) "year" else "age"), lapply(values, as.vector))
}

# Text that reads back as the same number.
exact_text <- function(x) {
  if (!is.double(x)) {
    return(as.character(x))
  }
  text <- sprintf("%.15g", x)
  finite <- which(is.finite(x))
  inexact <- finite[as.double(text[finite]) != x[finite]]
  text[inexact] <- sprintf("%.17g", x[inexact])
  text
}

# Columns whose values may look like numbers or flags, such as a procedure named 1 or F.
text_columns <- c(
  "advice", "fleet", "index", "mark", "model", "name", "note", "operating_model", "parameter",
  "procedure", "quantity", "scenario", "set", "source", "statistic", "units", "without"
)
flag_columns <- c("chosen", "converged", "divergent", "f_has_catch", "fixed", "passes", "with_rule")

read_table <- function(path) {
  header <- scan(path, "", sep = ",", nlines = 1, quiet = TRUE)
  classes <- ifelse(header %in% text_columns, "character", NA)
  classes[header %in% flag_columns] <- "logical"
  table <- utils::read.csv(
    path,
    colClasses = classes, na.strings = "", check.names = FALSE, encoding = "UTF-8"
  )
  for (column in which(!header %in% flag_columns)) {
    values <- table[[column]]
    if (is.character(values)) {
      # The apostrophe is there to keep a spreadsheet from running the text.
      table[[column]] <- sub("^'(?=\\s*[-=+@])", "", values, perl = TRUE)
    } else if (is.logical(values) && !all(is.na(values))) {
      next
    } else if (endsWith(header[[column]], "year")) {
      table[[column]] <- as.integer(values)
    } else {
      table[[column]] <- as.double(values)
    }
  }
  table
}

# Runs a Rust job that writes the command's files, and gives its value with each table.
run_job <- function(job, input, options = list(), out = NULL, threads = NULL) {
  folder <- as_path(out)
  if (is.null(out)) {
    folder <- as_path(tempfile("ccam"))
    on.exit(unlink(folder, recursive = TRUE))
  }
  shared <- list(folder = folder, report = !is.null(out), threads = as_count(threads, 1, 1024))
  reply <- value_of(job(input, c(options, shared)))
  warn_each(reply$warnings)
  c(read_tables(folder, reply$files), reply$value)
}

read_tables <- function(folder, files) {
  files <- grep("^[^/]*\\.csv$", files, value = TRUE)
  stats::setNames(lapply(file.path(folder, files), read_table), sub("\\.csv$", "", files))
}

print_table_names <- function(x) {
  tables <- names(Filter(is.data.frame, unclass(x)))
  cat("", strwrap(paste("Tables:", toString(tables)), exdent = 2), sep = "\n")
}
