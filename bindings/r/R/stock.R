ccam_stock <- function(file = NULL, ..., data_dir = NULL) {
  settings <- list(...)
  is_sam <- inherits(file, "sam")
  if ((is.null(file) || is_sam) && is.null(settings[["name"]])) settings$name <- "Stock"
  path <- if (is_sam) save_sam(file, tempfile("sam-", fileext = ".rds")) else as_path(file)
  if (is_sam) on.exit(unlink(path))
  source <- c(settings_source(path, settings, data_dir), is_sam = is_sam)
  stock <- new_stock(value_of(rust_stock(source, list(threads = 1))))
  warn_each(stock$warnings)
  stock
}

# Saves what the import reads of a fit of SAM to a file, and gives its path.
save_sam <- function(fit, path) {
  kept <- unclass(fit)[intersect(c("conf", "data", "pl", "plsd", "opt", "low", "hig"), names(fit))]
  kept$obj <- list(env = list(map = fit$obj$env$map))
  saveRDS(kept, path, compress = FALSE)
  as_path(path)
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
