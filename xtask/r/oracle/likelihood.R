suppressMessages(library(nlme))

meuse <- dataset("meuse")
structures <- c(exponential = "corExp", spherical = "corSpher", gaussian = "corGaus")
for (family in names(structures)) {
  for (method in c("ML", "REML")) {
    correlation <- call(structures[[family]], c(400, 0.3), quote(~ x + y), nugget = TRUE)
    record(
      "nlme",
      gls(log(zinc) ~ sqrt(dist), meuse, .(correlation), method = .(method)),
      list(template = paste("nugget +", family), method = method),
      function(fit) {
        shape <- unname(coef(fit$modelStruct$corStruct, unconstrained = FALSE))
        list(
          log_likelihood = as.numeric(logLik(fit)), aic = AIC(fit), range = shape[1],
          sills = fit$sigma^2 * c(shape[2], 1 - shape[2]), coefficients = unname(coef(fit)),
          errors = unname(sqrt(diag(vcov(fit))))
        )
      }
    )
  }
}
