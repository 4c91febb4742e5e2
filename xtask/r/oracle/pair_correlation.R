source("xtask/r/patterns.R", local = TRUE)

pattern <- sample_pattern("longleaf")
r <- seq(0, 40, length.out = 8193)
shown <- seq(513, 8193, by = 640)
for (correction in c("isotropic", "translate")) {
  for (divisor in c("r", "d")) {
    record(
      "spatstat.explore", pcf(pattern, r = r, correction = .(correction), divisor = .(divisor)),
      list(correction = correction, divisor = divisor, r = r[shown]),
      function(g) list(g = g[[3]][shown])
    )
  }
}
