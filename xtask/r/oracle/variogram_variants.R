suppressMessages(library(gstat))

meuse <- dataset("meuse")
bins <- function(v) list(distance = v$dist, gamma = v$gamma, pairs = v$np)
record(
  "gstat", variogram(log(zinc) ~ sqrt(dist), ~ x + y, meuse, cutoff = 1500.3, width = 100.02),
  list(kind = "residuals"), bins
)
record(
  "gstat",
  variogram(log(zinc) ~ 1, ~ x + y, meuse, cutoff = 1500.3, width = 100.02, cressie = TRUE),
  list(kind = "cressie"), bins
)
record(
  "gstat",
  variogram(
    log(zinc) ~ 1, ~ x + y, meuse,
    cutoff = 1500.3, width = 100.02, alpha = c(30, 120), tol.hor = 20
  ),
  list(kind = "directions"), bins
)
located <- sp::SpatialPointsDataFrame(meuse[c("x", "y")], meuse)
metals <- gstat(NULL, "zinc", log(zinc) ~ 1, located)
metals <- gstat(metals, "lead", log(lead) ~ 1, located)
record(
  "gstat", variogram(metals, cutoff = 1500.3, width = 100.02, cross = "ONLY"),
  list(kind = "cross"), function(v) bins(transform(v, np = v$np / 2))
)
