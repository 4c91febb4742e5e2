source("xtask/r/patterns.R", local = TRUE)

# The data are rounded, so the steps are irrational: no pair and no border distance hits one.
reaches <- c(
  japanesepines = 0.3, redwood = 0.3, cells = 0.3, longleaf = 60, bei = 120, chorley = 3, holed = 50
)

for (name in names(windows)) {
  # Chorley's points and vertices share a lattice, on which spatstat misses a few crossings.
  shift <- if (name == "chorley") c(0.00314159, 0.00271828) else c(0, 0)
  pattern <- sample_pattern(name, shift)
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
