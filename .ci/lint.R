linters <- lintr::linters_with_defaults(
  line_length_linter = lintr::line_length_linter(100),
  # The scripts call functions from packages that the lint job does not install.
  object_usage_linter = NULL
)
files <- list.files(c(".ci", "benches", "xtask"), "[.]R$", recursive = TRUE, full.names = TRUE)
found <- lapply(files, lintr::lint, linters = linters)
invisible(lapply(found, print))
quit(status = as.integer(sum(lengths(found)) > 0))
