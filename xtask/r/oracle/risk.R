source("xtask/r/patterns.R", local = TRUE)

woods <- loosened("lansing")
shown <- seq(1, npoints(woods), by = 100)
for (diggle in c(FALSE, TRUE)) {
  record(
    "spatstat.explore", relrisk(woods, 0.08, at = "points", diggle = .(diggle)),
    list(diggle = diggle), function(p) list(maple = p[shown, "maple"])
  )
}
record(
  "spatstat.explore", bw.relrisk(woods, nh = 128, hmin = 0.02, hmax = 0.08), list(),
  function(bandwidth) list(bandwidth = as.numeric(bandwidth))
)
