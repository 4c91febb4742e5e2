# The point patterns that the oracle's scripts share.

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

sample_pattern <- function(name, shift = c(0, 0)) {
  points <- dataset(if (name == "holed") "longleaf" else name)
  everywhere <- square(c(-1e4, 1e4))
  pattern <- ppp(points$x + shift[1], points$y + shift[2], window = everywhere, checkdup = FALSE)
  pattern[windows[[name]]]
}
