ccam_export <- function(x, format, ..., threads = NULL, out = NULL) {
  run_command(c("export", format), list(x), named_flags(...), threads = threads, out = out)
}

as_FLStock <- function(fit, catch = c("fitted", "observed")) {
  check_fit(fit)
  observed <- match.arg(catch) == "observed"
  new_quant <- function_of("FLCore", "FLQuant")
  parts <- flstock_parts(ccam_export(fit, "flstock", observed_catch = observed))
  slots <- lapply(parts$slots, function(slot) new_quant(slot$values, units = slot$units))
  stock <- do.call(function_of("FLCore", "FLStock"), c(slots, list(name = fit$stock$name)))
  stock@range <- parts$range
  stock
}

as_OM <- function(fit, draws = 48, seed = 0, ...) {
  check_fit(fit)
  if (is.null(as_count(draws, 2))) refuse("`draws` must be one whole number, from 2.")
  assess_to_om <- function_of("MSEtool", "Assess2OM")
  found <- ccam_export(fit, "openmse", draws = draws, seed = as_count(seed))
  arguments <- c(list(Name = fit$stock$name), om_arguments(found))
  do.call(assess_to_om, utils::modifyList(arguments, list(...)))
}

# Neither package is needed for anything else, and FLCore is not on CRAN.
function_of <- function(package, name) {
  if (!requireNamespace(package, quietly = TRUE)) refuse("Install the package ", package, " first.")
  getExportedValue(package, name)
}

named_values <- function(table) {
  stats::setNames(table$value, table$name)
}

# Each slot as an array of FLR's six dimensions, with its units, and the range.
flstock_parts <- function(found) {
  slots <- lapply(split(found$flstock, found$flstock$slot), function(rows) {
    labels <- list(
      age = unique(rows$age), year = as.character(unique(rows$year)),
      unit = "unique", season = "all", area = "unique", iter = "1"
    )
    units <- rows$units[[1]]
    list(values = array(rows$data, unname(lengths(labels)), labels), units = if (is.na(units)) "" else units)
  })
  list(slots = slots, range = named_values(found$flstock_range))
}

# The arrays are by replicate, age and year.
om_arguments <- function(found) {
  rows <- found$openmse
  sizes <- vapply(rows[c("age", "year", "replicate")], function(x) length(unique(x)), 1L, USE.NAMES = FALSE)
  arrays <- lapply(rows[c("naa", "faa", "waa", "Mataa", "Maa", "laa")], function(x) aperm(array(x, sizes), c(3, 1, 2)))
  settings <- named_values(found$openmse_settings)
  c(arrays, list(CurrentYr = settings[["CurrentYr"]], plusgroup = settings[["plusgroup"]] == 1))
}
