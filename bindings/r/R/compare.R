ccam_compare <- function(..., vary = NULL, set = list(), data_dir = NULL, starts = NULL, seed = 0,
                         threads = NULL, out = NULL) {
  models <- list(...)
  written <- as.list(substitute(list(...)))[-1]
  if (length(models) == 1 && is.null(oldClass(models[[1]])) && length(models[[1]]) > 1) {
    models <- as.list(models[[1]])
    written <- models
  }
  if (length(models) == 0) refuse("Give the fits, stocks or files to compare.")
  flags <- list(
    label = if (length(models) > 1) model_labels(models, written), vary = variation(vary),
    data_dir = as_path(data_dir), starts = as_count(starts, 1), seed = as_count(seed)
  )
  as_result(run_command("compare", models, flags, set, threads, out), "ccam_comparison")
}

# A model's name in the call, else its file, else its variable, else its position.
model_labels <- function(models, written) {
  label <- function(i) {
    if (isTRUE(nzchar(names(models)[i]))) {
      names(models)[[i]]
    } else if (is.character(models[[i]])) {
      toString(models[[i]])
    } else if (is.name(written[[i]])) {
      as.character(written[[i]])
    } else {
      paste("model", i)
    }
  }
  make.unique(vapply(seq_along(models), label, ""), " ")
}

variation <- function(vary) {
  if (is.null(vary)) {
    return(NULL)
  }
  if (!is.list(vary) || length(vary) != 1 || !has_names(vary) || length(vary[[1]]) == 0) {
    refuse("`vary` must be a list of one setting with its values, as in list(last_year = 2018:2020).")
  }
  key <- names(vary)
  one <- function(value) {
    if (!is.atomic(value) || is_table(value)) refuse(key, ": `vary` takes no tables. Make a stock of each.")
    # These are also the labels, which seq() would fill with digits.
    if (is.double(value)) value <- signif(value, 14)
    sub('^"(?!(?:true|false|inf|infinity|nan)")([A-Za-z][\\w.-]*)"$', "\\1", toml_value(value, key, NULL), perl = TRUE)
  }
  if (is.data.frame(vary[[1]]) || is.array(vary[[1]])) one(vary[[1]])
  paste0(key, "=", paste(vapply(vary[[1]], one, ""), collapse = ","))
}

summary.ccam_comparison <- function(object, ...) {
  object$comparison
}
