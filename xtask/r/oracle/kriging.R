suppressMessages(library(gstat))

meuse <- dataset("meuse")
# Cell centres moved off the lattice, so that no two neighbours tie, and then three data sites.
targets <- dataset("meuse-grid")[seq(1, 3103, by = 97), c("x", "y", "dist")]
targets <- transform(targets, x = x + 0.37, y = y + 0.11, dist.m = round(1000 * dist))
targets <- rbind(targets[c("x", "y", "dist.m")], meuse[c(1, 80, 155), c("x", "y", "dist.m")])

models <- list(
  "nugget(0.05) + spherical(0.59, 897)" = vgm(0.59, "Sph", 897, 0.05),
  "exponential(0.7, 450)" = vgm(0.7, "Exp", 450),
  "nugget(0.1) + gaussian(0.3, 400) + exponential(0.2, 100)" =
    vgm(0.2, "Exp", 100, add.to = vgm(0.3, "Gau", 400, 0.1))
)
for (text in names(models)) {
  model <- models[[text]]
  for (neighbours in c(1, 7, 32, 155)) {
    for (axes in c(if (neighbours > 7) "~ x + y + dist.m", "~ x + y")) {
      record(
        "gstat",
        krige(
          log(zinc) ~ 1, as.formula(.(axes)), meuse, targets, model,
          nmax = .(neighbours), debug.level = 0
        ),
        list(
          model = text, neighbours = neighbours, x = targets$x, y = targets$y,
          z = if (axes == "~ x + y") NA else targets$dist.m
        ),
        function(map) list(mean = map$var1.pred, variance = map$var1.var)
      )
    }
  }
}
