source("xtask/r/patterns.R", local = TRUE)

# spatstat bins distances by r. With this many bins no two differ within one, so it is exact.
reaches <- c(cells = 0.16, longleaf = 20, holed = 20)
for (name in names(reaches)) {
  # Off the data's lattice, no distance to the boundary ties with one between points.
  shift <- reaches[[name]] * c(0.000314159, 0.000271828)
  pattern <- sample_pattern(name, shift)
  r <- seq(0, reaches[[name]] * pi / 3, length.out = 1e6 + 1)
  shown <- seq(1, 750001, by = 62500)[-1]
  record(
    "spatstat.explore", Gest(pattern, r = r, correction = c("none", "rs", "km", "han")),
    list(pattern = name, shift = shift, fun = "G", r = r[shown]),
    function(g) list(raw = g$raw[shown], rs = g$rs[shown], km = g$km[shown], han = g$han[shown])
  )
  r <- r[seq(1, length(r), by = 125)]
  shown <- (shown - 1) / 125 + 1
  shown <- shown[1:6]
  settings <- list(pattern = name, shift = shift, fun = "F", r = r[shown])
  if (is.rectangle(Window(pattern))) {
    record(
      "spatstat.explore", Fest(pattern, r = r, correction = c("none", "rs", "km", "cs")), settings,
      function(f) list(raw = f$raw[shown], rs = f$rs[shown], km = f$km[shown], han = f$cs[shown])
    )
  } else {
    # Fest measures to the edge of a polygon's pixels, so its estimator gets exact distances here.
    frame <- Frame(pattern)
    places <- as.ppp(gridcentres(frame, 128, 128), frame)[Window(pattern)]
    near <- nncross(places, pattern, what = "dist")
    edge <- bdist.points(places)
    record(
      "spatstat.explore", km.rs(pmin(near, edge), edge, near <= edge, breakpts.from.r(r)), settings,
      function(f) list(rs = f$rs[shown], km = f$km[shown])
    )
  }
}
