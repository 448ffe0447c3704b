ccam_stock <- function(file = NULL, ..., data_dir = NULL) {
  settings <- list(...)
  if (is.null(file) && is.null(settings[["name"]])) settings$name <- "Stock"
  source <- settings_source(as_path(file), settings, data_dir)
  stock <- new_stock(value_of(rust_stock(source, list(threads = 1))))
  warn_each(stock$warnings)
  stock
}

new_stock <- function(stock) {
  structure(stock, class = "ccam_stock")
}

print.ccam_stock <- function(x, ...) {
  span <- function(values) paste(range(values), collapse = " to ")
  cat(
    paste0(x$name, ": ", span(x$years), ", ages ", span(x$ages)),
    paste("Fleets: ", toString(x$fleets)),
    paste("Indices:", if (length(x$indices) > 0) toString(x$indices) else "none"),
    sep = "\n"
  )
  invisible(x)
}
