# Turns R values into the settings of a stock or study file.

# Settings that are lists even when they have one entry, which R cannot tell from a number.
# Any other is given as list(1).
listed_settings <- paste0(
  "(^|\\.)(tac_options|spr|closed_years|unfished_ages|missing|curves|new_mean_from|fleets)$",
  "|(^|\\.)(leave_out|tac_changes|skip_years|months|limits\\.sigma)$",
  "|groups\\.[^.]+$|missing_catch\\.[^.]+\\.mean$"
)

# What Rust reads as settings: a file, assignments as for `--set`, and tables as CSV text.
# `scratch` is a folder for what must be a file.
settings_source <- function(file, settings, data_dir, scratch = NULL) {
  store <- list2env(list(tables = character(), scratch = scratch))
  set <- settings_as_text(settings, store, has_file = !is.null(file))
  list(
    file = file,
    data_dir = as_path(data_dir),
    set = set,
    table_names = as_utf8(as.character(names(store$tables))),
    tables = as_utf8(store$tables)
  )
}

settings_as_text <- function(settings, store, has_file) {
  if (length(settings) > 0 && !has_names(settings)) refuse("Give each setting a name of its own.")
  set <- assignments(settings, names(settings), store)
  # Without a file there is nothing for NULL to remove.
  as_utf8(set[has_file | !endsWith(set, "=")])
}

# A named list is merged key by key into the settings; anything else replaces its key's value.
assignments <- function(values, keys, store) {
  one <- function(value, key) {
    if (is_section(value, key)) {
      assignments(as.list(value), subkeys(key, names(value)), store)
    } else if (is_empty_list(value) && !is.null(names(value)) && !is_switch(key)) {
      character()
    } else {
      paste0(key, "=", if (!is.null(value)) toml_value(value, key, store))
    }
  }
  as.character(unlist(Map(one, values, keys)))
}

is_section <- function(x, key) {
  if (length(x) == 0 || is.null(names(x)) || is_table(x) || inherits(x, "ccam_fit")) {
    return(FALSE)
  }
  if (inherits(x, "ccam_stock")) refuse(key, ": give the stock's fit as `fit`, or its file as `stock`.")
  if (!has_names(x)) refuse(key, ": give each entry a name of its own, or name none.")
  TRUE
}

is_empty_list <- function(x) {
  is.list(x) && !is.data.frame(x) && length(x) == 0
}

# Whether a section has an effect even when it is empty.
is_switch <- function(key) {
  grepl("(^|\\.)perception$|_process$", key)
}

subkeys <- function(key, names) {
  paste0(key, ".", ifelse(grepl("^[A-Za-z0-9_-]+$", names), names, paste0('"', names, '"')))
}

toml_value <- function(x, key, store) {
  if (inherits(x, "ccam_fit")) {
    toml_text(scratch_file(x$json, key, ".json", store))
  } else if (is_table(x)) {
    toml_text(store_table(csv_text(x, key), key, store))
  } else if (is_section(x, key)) {
    x <- Filter(Negate(is.null), as.list(x))
    values <- toml_values(x, subkeys(key, names(x)), store)
    paste0("{", toString(sprintf("%s = %s", toml_text(names(x)), values)), "}")
  } else if (is_empty_list(x) && (is_switch(key) || !is.null(names(x)))) {
    "{}"
  } else if (is.list(x)) {
    paste0("[", toString(toml_values(x, paste0(key, ".", seq_along(x)), store)), "]")
  } else if (length(x) != 1 || grepl(listed_settings, key)) {
    paste0("[", toString(toml_scalars(x, key)), "]")
  } else {
    toml_scalars(x, key)
  }
}

toml_values <- function(x, keys, store) {
  vapply(seq_along(x), function(i) toml_value(x[[i]], keys[[i]], store), "")
}

toml_scalars <- function(x, key) {
  if (!(is.numeric(x) || is.logical(x) || is.character(x) || is.factor(x))) {
    refuse(key, ": a setting cannot be of class ", class(x)[[1]], ".")
  }
  if (anyNA(x)) refuse(key, ": NA needs a year. Name the values by year, or give a data frame.")
  if (is.numeric(x) || is.logical(x)) tolower(exact_text(x)) else toml_text(as.character(x))
}

toml_text <- function(x) {
  x <- gsub('(["\\\\])', "\\\\\\1", as_utf8(x))
  for (code in 1:31) x <- gsub(intToUtf8(code), sprintf("\\u%04X", code), x, fixed = TRUE)
  sprintf('"%s"', x)
}

# The name by which the settings find a table.
store_table <- function(text, key, store) {
  # A study's `change` is read with the stock file, which looks only on disk.
  if (isTRUE(store$on_disk) || (!is.null(store$scratch) && grepl("(^|\\.)change\\.", key))) {
    return(scratch_file(text, key, ".csv", store))
  }
  store$tables[[key]] <- text
  key
}

scratch_file <- function(text, key, ending, store) {
  if (is.null(store$scratch)) refuse(key, ": a fit cannot be a setting of a stock.")
  name <- sub("\\.file$", "", gsub("[^A-Za-z0-9_.]", "", key))
  path <- file.path(scratch_folder(store), paste0(name, ending))
  # In binary, or Windows would change the line ends, and with them the hash of the input.
  writeBin(charToRaw(as_utf8(text)), path)
  path
}

# A new folder for each input, so that its file can have a plain name.
scratch_folder <- function(store) {
  folder <- file.path(store$scratch, length(dir(store$scratch)) + 1)
  dir.create(folder, recursive = TRUE)
  as_utf8(normalizePath(folder, "/"))
}
