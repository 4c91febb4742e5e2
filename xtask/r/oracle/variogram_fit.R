suppressMessages(library(gstat))

meuse <- dataset("meuse")
ranges <- c(Sph = 900, Exp = 400, Gau = 400)

for (response in c("log(zinc)", "log(copper)", "sqrt(lead)")) {
  formula <- paste(response, "~ 1")
  empirical <- variogram(as.formula(formula), ~ x + y, meuse)
  for (family in names(ranges)) {
    sill <- signif(max(empirical$gamma), 2)
    record(
      "gstat",
      fit.variogram(empirical, vgm(.(sill), .(family), .(ranges[[family]]), .(sill / 10))),
      list(formula = formula, template = paste("nugget +", family)),
      function(fit) list(sills = fit$psill, range = fit$range[2], squares = attr(fit, "SSErr"))
    )
  }
}
