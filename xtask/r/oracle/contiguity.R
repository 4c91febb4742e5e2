for (name in c("columbus", "nc-sids")) {
  areas <- read_areas(name)
  for (queen in c(TRUE, FALSE)) {
    record(
      "spdep", spdep::poly2nb(areas, queen = .(queen)), list(data = name, queen = queen),
      function(graph) list(from = rep(seq_along(graph), spdep::card(graph)), to = unlist(graph))
    )
  }
}
