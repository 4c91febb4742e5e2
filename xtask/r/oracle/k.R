suppressMessages(library(spatstat))

ring <- function(x, y) list(x = x, y = y)
outline <- sf::st_coordinates(read_areas("chorley-window"))[-1, ]
windows <- list(
  japanesepines = square(1),
  redwood = owin(c(0, 1), c(-1, 0)),
  cells = square(1),
  longleaf = square(200),
  bei = owin(c(0, 1000), c(0, 500)),
  chorley = owin(poly = ring(outline[, 1], outline[, 2])),
  holed = owin(poly = list(
    ring(c(-3.3, 203.1, 207.7, 101.3, -5.9), c(-2.1, -4.7, 202.3, 231.9, 205.3)),
    ring(c(61.13, 83.37, 131.71, 120.93), c(70.19, 140.57, 122.23, 64.31))
  ))
)
# The data are rounded, so the steps are irrational: no pair and no border distance hits one.
reaches <- c(
  japanesepines = 0.3, redwood = 0.3, cells = 0.3, longleaf = 60, bei = 120, chorley = 3, holed = 50
)

for (name in names(windows)) {
  points <- dataset(if (name == "holed") "longleaf" else name)
  # Chorley's points and vertices share a lattice, on which spatstat misses a few crossings.
  shift <- if (name == "chorley") c(0.00314159, 0.00271828) else c(0, 0)
  points <- transform(points, x = x + shift[1], y = y + shift[2])
  pattern <- ppp(points$x, points$y, window = square(c(-1e4, 1e4)), checkdup = FALSE)
  pattern <- pattern[windows[[name]]]
  r <- 0:16 * reaches[[name]] * pi / 50
  for (correction in c("isotropic", "translate", "border")) {
    record(
      "spatstat.explore", Kest(pattern, r = r, correction = .(correction)),
      list(pattern = name, shift = shift, points = npoints(pattern), correction = correction),
      # At r = 0 spatstat leaves out coincident points.
      function(k) list(r = k$r[-1], k = k[[3]][-1])
    )
  }
}
