plot.ccam_fit <- function(x, quantities = c("ssb", "fbar", "recruits", "catch"), ...) {
  series <- x$summary
  each_panel(as_choice(quantities, series_names(series)), function(quantity) {
    band <- series[paste0(quantity, c("_lo", "_hi"))]
    draw_series(series$year, series[[quantity]], list(band), series_label(quantity, x$stock$units), ...)
    if (!x$converged) stamp_unconverged()
  })
  invisible(x)
}

plot.ccam_diagnostics <- function(x, quantities = c("ssb", "fbar", "recruits", "catch"), ...) {
  peels <- split(x$retrospective, x$retrospective$peel)
  full <- peels[[1]]
  colours <- grDevices::hcl.colors(length(peels) + 1)[-1]
  each_panel(as_choice(quantities, series_names(full)), function(quantity) {
    band <- full[paste0(quantity, c("_lo", "_hi"))]
    top <- x$retrospective[[quantity]]
    draw_series(full$year, full[[quantity]], list(band), series_label(quantity), shown = top, ...)
    for (i in seq_along(peels)[-1]) {
      graphics::lines(peels[[i]]$year, peels[[i]][[quantity]], col = colours[[i]], lwd = 1.5)
    }
    rho <- x$mohn$rho[x$mohn$quantity == quantity]
    if (isTRUE(is.finite(rho))) graphics::mtext(sprintf("Mohn's rho %.3f", rho), adj = 1, cex = 0.8)
  })
  invisible(x)
}

plot.ccam_study <- function(x, quantity = "ssb", operating_model = NULL, procedures = NULL, ...) {
  fans <- x$quantiles
  if (is.null(operating_model)) operating_model <- fans$operating_model[[1]]
  if (is.null(procedures)) procedures <- unique(fans$procedure)
  if (length(quantity) != 1 || length(operating_model) != 1) {
    refuse("Give one `quantity` and one `operating_model`.")
  }
  fans <- fans[fans$operating_model == as_choice(operating_model, unique(fans$operating_model)), ]
  fans <- fans[fans$quantity == as_choice(quantity, unique(fans$quantity)), ]
  fans <- fans[fans$procedure %in% as_choice(procedures, unique(fans$procedure)), ]
  each_panel(procedures, function(procedure) {
    fan <- fans[fans$procedure == procedure, ]
    bands <- list(fan[c("q05", "q95")], fan[c("q25", "q75")])
    draw_series(fan$year, fan$q50, bands, series_label(quantity), shown = fans$q95, ...)
    graphics::mtext(procedure, adj = 0, cex = 0.8)
    if (length(x$problems) > 0) stamp_unconverged()
  })
  invisible(x)
}

plot.ccam_comparison <- function(x, quantities = c("ssb", "fbar", "recruits", "catch"), ...) {
  series <- x$comparison_series
  models <- x$comparison
  colours <- grDevices::hcl.colors(nrow(models), "Dark 3")
  types <- ifelse(models$converged, 1, 3)
  each_panel(as_choice(quantities, series_names(series)), function(quantity) {
    label <- series_label(quantity, x$fits[[1]]$stock$units)
    draw_series(sort(unique(series$year)), NULL, list(), label, shown = series[[quantity]], ...)
    for (i in seq_along(colours)) {
      own <- series[series$model == models$model[[i]], ]
      graphics::lines(own$year, own[[quantity]], col = colours[[i]], lty = types[[i]], lwd = 2)
    }
    if (quantity == quantities[[1]]) {
      names <- paste0(models$model, ifelse(models$converged, "", " (NOT CONVERGED)"))
      graphics::legend("topright", names, col = colours, lty = types, lwd = 2, bty = "n", cex = 0.8)
    }
  })
  invisible(x)
}

plot.ccam_eqsim <- function(x, quantities = c("landings", "ssb"), with_rule = FALSE, ...) {
  grid <- x$eqsim_grid[x$eqsim_grid$with_rule == as_flag(with_rule), ]
  if (nrow(grid) == 0) refuse("There is no rule. Give `blim` to ccam_eqsim().")
  each_panel(as_choice(quantities, c("landings", "catch", "ssb", "recruits")), function(quantity) {
    band <- grid[paste0(quantity, c("_p05", "_p95"))]
    draw_series(grid$f, grid[[paste0(quantity, "_median")]], list(band), series_label(quantity), across = "Fbar", ...)
    if (!x$converged) stamp_unconverged()
  })
  invisible(x)
}

series_names <- function(table) {
  sub("_lo$", "", grep("_lo$", names(table), value = TRUE))
}

series_label <- function(quantity, units = NULL) {
  label <- switch(quantity,
    ssb = c("SSB", units$biomass),
    ssb_jan1 = c("SSB on 1 January", units$biomass),
    fbar = "Fbar",
    recruits = c("Recruits", units$numbers),
    catch = c("Catch", units$biomass),
    landings = c("Landings", units$biomass),
    total_biomass = c("Total biomass", units$biomass),
    exploitation_rate = "Exploitation rate",
    quantity
  )
  paste0(label[[1]], if (length(label) > 1) paste0(" (", label[[2]], ")"))
}

# A single panel leaves the layout alone, so that the user can add to it.
each_panel <- function(panels, draw) {
  if (length(panels) > 1) {
    layout <- grDevices::n2mfrow(min(length(panels), 9))
    old <- graphics::par(mfrow = layout, mar = c(4, 4, 1.5, 1), mgp = c(2.4, 0.8, 0))
    on.exit(graphics::par(old))
  }
  for (panel in panels) draw(panel)
}

# A line within bands, on an axis from 0 that also holds the values `shown`.
draw_series <- function(years, values, bands, label, shown = values, across = "Year", ...) {
  if (is.null(values)) values <- rep(NA_real_, length(years))
  old <- options(scipen = 5)
  on.exit(options(old))
  largest <- function(values) max(0, unlist(values), na.rm = TRUE)
  # A very wide interval must not flatten the line.
  top <- max(largest(shown), min(largest(bands), 2.5 * largest(values)))
  frame <- list(x = years, y = values, type = "n", xlab = across, ylab = label, ylim = c(0, top))
  do.call(graphics::plot.default, utils::modifyList(frame, list(...)), quote = TRUE)
  for (band in bands) {
    known <- stats::complete.cases(band)
    for (run in split(which(known), cumsum(!known)[known])) {
      edge <- c(band[run, 1], rev(band[run, 2]))
      graphics::polygon(c(years[run], rev(years[run])), edge, col = "#0072B240", border = NA)
    }
  }
  graphics::lines(years, values, col = "#0072B2", lwd = 2)
}

stamp_unconverged <- function() {
  graphics::mtext("NOT CONVERGED", adj = 1, col = "#D55E00", font = 2, cex = 0.8)
}
