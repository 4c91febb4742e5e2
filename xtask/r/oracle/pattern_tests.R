source("xtask/r/patterns.R", local = TRUE)

outcome <- function(test) list(statistic = unname(test$statistic), p_value = test$p.value)
for (name in c("japanesepines", "cells", "longleaf", "holed")) {
  pattern <- sample_pattern(name)
  record(
    "spatstat.explore", suppressWarnings(quadrat.test(pattern, 5, 4)),
    list(pattern = name, method = "quadrat"), outcome
  )
  record(
    "spatstat.explore", clarkevans.test(pattern, correction = "none"),
    list(pattern = name, method = "none"), outcome
  )
  if (is.rectangle(Window(pattern))) {
    record(
      "spatstat.explore", clarkevans(pattern, correction = "Donnelly"),
      list(pattern = name, method = "donnelly"), function(index) list(statistic = unname(index))
    )
  }
}
