source("xtask/r/patterns.R", local = TRUE)

r <- 0:16 * pi
for (name in c("longleaf", "holed")) {
  pattern <- sample_pattern(name)
  lambda <- 0.01 * exp(pattern$y / 200)
  for (correction in c("isotropic", "border", if (name == "longleaf") "translate")) {
    renormalise <- correction == "isotropic" && name == "holed"
    record(
      "spatstat.explore",
      Kinhom(
        pattern, lambda,
        r = r, correction = .(correction), renormalise = .(renormalise), normpower = 2
      ),
      list(pattern = name, correction = correction, renormalise = renormalise, r = r),
      function(k) list(k = if (correction == "border") k$border else k[[3]])
    )
  }
}
