source("xtask/r/patterns.R", local = TRUE)

pattern <- unmark(sample_pattern("longleaf"))
chosen <- function(sigma) list(bandwidth = as.numeric(sigma))
record("spatstat.explore", bw.scott.iso(pattern), list(rule = "scott"), chosen)
record("spatstat.explore", bw.diggle(pattern, correction = "iso"), list(rule = "diggle"), chosen)
record("spatstat.explore", bw.CvL(pattern, srange = c(8, 30), ns = 400), list(rule = "cvl"), chosen)
record("spatstat.explore", bw.ppl(pattern, srange = c(3, 9), ns = 200), list(rule = "ppl"), chosen)
