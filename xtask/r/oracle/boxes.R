suppressMessages(library(spatstat))

points <- dataset("osteo")
brick <- pp3(points$x, points$y, points$z, box3(c(0, 82), c(0, 100), c(-100, 0)))
record(
  "spatstat.explore", K3est(brick, rmax = 20 * pi, nrval = 9), list(fun = "K"),
  function(k) list(r = k$r, iso = k$iso, trans = k$trans)
)
record(
  "spatstat.explore", pcf3est(brick, rmax = 15 * pi, nrval = 9, delta = 6, biascorrect = FALSE),
  list(fun = "pcf"), function(g) list(r = g$r[-1], iso = g$iso[-1], trans = g$trans[-1])
)
shown <- 1 + 5:9 * 1e4
record(
  "spatstat.explore", G3est(brick, rmax = 9 * pi, nrval = 1e5 + 1), list(fun = "G"),
  function(g) list(r = g$r[shown], rs = g$rs[shown], km = g$km[shown])
)
