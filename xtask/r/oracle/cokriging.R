suppressMessages(library(gstat))

meuse <- dataset("meuse")
sp::coordinates(meuse) <- ~ x + y
targets <- dataset("meuse-grid")[seq(1, 3103, by = 211), c("x", "y")] + 0.37
for (neighbours in c(155, 8)) {
  metals <- gstat(
    NULL, "zinc", log(zinc) ~ 1, meuse[seq(1, 155, by = 3), ],
    model = vgm(0.6, "Sph", 900, 0.05),
    nmax = neighbours
  )
  metals <- gstat(
    metals, "lead", log(lead) ~ 1, meuse,
    model = vgm(0.5, "Sph", 900, 0.06), nmax = neighbours
  )
  metals <- gstat(metals, c("zinc", "lead"), model = vgm(0.52, "Sph", 900, 0.04))
  record(
    "gstat", predict(metals, sp::SpatialPoints(targets), debug.level = 0),
    list(neighbours = neighbours, x = targets$x, y = targets$y),
    function(map) list(mean = map$zinc.pred, variance = map$zinc.var)
  )
}
