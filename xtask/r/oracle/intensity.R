source("xtask/r/patterns.R", local = TRUE)

pattern <- sample_pattern("japanesepines")
for (correction in c("none", "uniform", "diggle")) {
  for (leave in c(TRUE, FALSE)) {
    record(
      "spatstat.explore",
      density(
        pattern, 0.1,
        at = "points", edge = .(correction != "none"), diggle = .(correction == "diggle"),
        leaveoneout = .(leave)
      ),
      list(correction = correction, leave_one_out = leave),
      function(values) list(intensity = as.vector(values))
    )
  }
}
