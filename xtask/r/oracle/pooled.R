suppressMessages(library(spatstat))

neurons <- dataset("pyramidal")
patterns <- lapply(split(neurons, neurons$subject), function(rows) {
  ppp(rows$x, rows$y, window = square(1), checkdup = FALSE)
})
r <- 0:5 * pi / 70
each <- lapply(patterns, Kest, r = r, correction = "isotropic", ratio = TRUE)
record(
  "spatstat.explore", do.call(pool, unname(each)), list(),
  function(k) list(r = r[-1], k = k$pooliso[-1], std_error = sqrt(k$variso[-1]))
)
