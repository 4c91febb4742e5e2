suppressMessages(library(gstat))

meuse <- dataset("meuse")
targets <- dataset("meuse-grid")[seq(1, 3103, by = 211), ]
targets <- transform(targets, x = x + 0.37, y = y + 0.11, dist.m = round(1000 * dist))
plain <- "nugget(0.05) + spherical(0.59, 897)"
spherical <- vgm(0.59, "Sph", 897, 0.05)

kriged <- function(text, model, formula = "log(zinc) ~ 1", axes = "~ x + y", ...) {
  record(
    "gstat",
    krige(
      as.formula(.(formula)), as.formula(.(axes)), meuse, targets, model,
      debug.level = 0, ..(list(...))
    ),
    c(
      list(model = text, formula = formula, solid = if (axes == "~ x + y") NA else TRUE), list(...),
      targets[c("x", "y", "dist", "dist.m")]
    ),
    function(map) list(mean = map$var1.pred, variance = map$var1.var)
  )
}
kriged(plain, spherical, beta = 5.5)
kriged(plain, spherical, beta = 5.5, nmax = 9)
kriged(plain, spherical, "log(zinc) ~ sqrt(dist)")
kriged(plain, spherical, "log(zinc) ~ sqrt(dist)", nmax = 20)
kriged(plain, spherical, maxdist = 500)
kriged(plain, spherical, maxdist = 500, nmax = 12)
kriged(plain, spherical, block = c(40, 80))
kriged(plain, spherical, block = c(40, 80), nmax = 15)
kriged("error(0.05) + spherical(0.59, 897)", vgm(0.59, "Sph", 897, Err = 0.05))
kriged("circular(0.6, 800)", vgm(0.6, "Cir", 800))
kriged("nugget(0.1) + wave(0.5, 900)", vgm(0.5, "Wav", 900, 0.1))
kriged("matern(0.6, 200, 1.3)", vgm(0.6, "Mat", 200, kappa = 1.3))
kriged("stable(0.6, 400, 1.4)", vgm(0.6, "Exc", 400, kappa = 1.4))
kriged("nugget(0.1) + linear(0.001)", vgm(0.001, "Lin", 0, 0.1))
kriged("power(sill=0.0001, exponent=1.5)", vgm(1e-4, "Pow", 1.5), "log(zinc) ~ sqrt(dist)")
kriged("power(sill=0.0001, exponent=1.5)", vgm(1e-4, "Pow", 1.5), nmax = 10)
kriged("exp(0.6, 500, angle=30, ratio=0.5)", vgm(0.6, "Exp", 500, anis = c(30, 0.5)))
kriged(
  "exp(0.6, 500, angle=30, dip=20, roll=50, ratio=0.5, vertical_ratio=0.3)",
  vgm(0.6, "Exp", 500, anis = c(30, 20, 50, 0.5, 0.3)),
  axes = "~ x + y + dist.m"
)
