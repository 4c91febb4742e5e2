suppressMessages(library(spdep))

columns <- c(columbus = "CRIME", "nc-sids" = "SID74")
settings <- expand.grid(
  style = c("W", "B"), randomisation = c(TRUE, FALSE), islands = c(0, 3), data = names(columns),
  stringsAsFactors = FALSE
)
for (row in seq_len(nrow(settings))) {
  case <- as.list(settings[row, ])
  case$column <- columns[[case$data]]
  case$alternative <- c("two.sided", "greater", "less")[row %% 3 + 1]
  areas <- read_areas(case$data)
  # The first few areas lose their links.
  graph <- droplinks(poly2nb(areas), seq_len(nrow(areas)) <= case$islands)
  record(
    "spdep",
    moran.test(
      areas[[.(case$column)]], nb2listw(graph, style = .(case$style), zero.policy = TRUE),
      randomisation = .(case$randomisation), alternative = .(case$alternative), zero.policy = TRUE
    ),
    case, function(test) list(moments = unname(test$estimate), p_value = unname(test$p.value))
  )
}
