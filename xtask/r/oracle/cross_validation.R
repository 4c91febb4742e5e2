suppressMessages(library(gstat))

meuse <- dataset("meuse")
for (formula in c("log(zinc) ~ 1", "log(zinc) ~ sqrt(dist)")) {
  for (neighbours in c(155, 20)) {
    record(
      "gstat",
      krige.cv(
        as.formula(.(formula)), ~ x + y, meuse, vgm(0.59, "Sph", 897, 0.05),
        nmax = .(neighbours), verbose = FALSE
      ),
      list(formula = formula, neighbours = neighbours),
      function(cv) list(residual = cv$residual, variance = cv$var1.var)
    )
  }
}
