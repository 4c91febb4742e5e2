# Times one workload in its R peer.
# Arguments: the workload, the package, and the folder that holds input.csv and gets peer.json.

arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(arguments[2], character.only = TRUE))
input <- utils::read.csv(file.path(arguments[3], "input.csv"))

pattern <- function(window) spatstat.geom::ppp(input$x, input$y, window = window, check = FALSE)

k_function <- function(window, rmax, correction) {
  points <- pattern(window)
  function() spatstat.explore::Kest(points, rmax = rmax, correction = correction)[[3]]
}

chorley <- function() {
  outline <- jsonlite::read_json("datasets/chorley-window.geojson", simplifyVector = TRUE)
  ring <- outline$features$geometry$coordinates[[1]][1, -1, ]
  spatstat.geom::owin(poly = list(x = ring[, 1], y = ring[, 2]))
}

strauss_chain <- function(beta, r, steps) {
  model <- list(cif = "strauss", par = list(beta = beta, gamma = 0.5, r = r), w = square(1))
  start <- list(x.start = pattern(square(1)))
  control <- list(nrep = steps, p = 0, periodic = TRUE, expand = 1)
  set.seed(1)
  function() npoints(rmh(model, start = start, control = control, verbose = FALSE))
}

lag_model <- function(formula, graph) {
  weights <- spdep::nb2listw(graph)
  function() {
    fit <- spatialreg::lagsarlm(formula, input, weights, method = "Matrix")
    unname(c(fit$coefficients, fit$rho))
  }
}

# spdep's own cell2nb takes minutes on a grid of this size.
rook_grid <- function(side) {
  neighbours <- function(cell) {
    column <- (cell - 1L) %% side
    near <- cell + c(-side, if (column > 0) -1L, if (column < side - 1) 1L, side)
    near[near >= 1 & near <= side^2]
  }
  structure(lapply(seq_len(side^2), neighbours), class = "nb", region.id = seq_len(side^2))
}

# Each case prepares its input, and gives the computation to time.
computation <- switch(arguments[1],
  "k-isotropic" = k_function(square(1), 0.05, "isotropic"),
  "k-border" = k_function(square(1), 0.01, "border"),
  "k-polygon" = k_function(chorley(), 1, "isotropic"),
  "k-clustered" = k_function(square(1), 0.02, "isotropic"),
  "k-translation" = k_function(chorley(), 1, "translate"),
  "k-many" = local({
    each <- lapply(split(input, (seq_len(nrow(input)) - 1) %/% 50), as.ppp, W = square(1))
    last <- function(points) tail(Kest(points, rmax = 0.25, correction = "isotropic")$iso, 1)
    function() unname(vapply(each, last, 0))
  }),
  "pcf" = local({
    points <- pattern(square(1))
    r <- seq(0, 0.02, length.out = 513)
    function() pcf(points, r = r, correction = "translate")$trans[-(1:40)]
  }),
  "g" = local({
    points <- pattern(square(1))
    function() Gest(points, r = seq(0, 0.002, length.out = 513), correction = "km")$km
  }),
  "intensity" = local({
    points <- pattern(square(1))
    function() as.vector(density(points, sigma = 0.01, at = "points"))
  }),
  "envelope" = local({
    bei <- pattern(owin(c(0, 1000), c(0, 500)))
    function() {
      set.seed(1)
      band <- envelope(
        bei, Lest,
        nsim = 199, fix.n = TRUE, correction = "isotropic", use.theory = FALSE, verbose = FALSE
      )
      band$mmean[-(1:40)]
    }
  }),
  "variogram" = local({
    # gstat's own default cutoff is 0.33333 of the diagonal.
    cutoff <- sqrt(diff(range(input$x))^2 + diff(range(input$y))^2) / 3
    function() variogram(z ~ 1, ~ x + y, input, cutoff = cutoff)$gamma
  }),
  "cross-validation" = function() {
    result <- krige.cv(z ~ 1, ~ x + y, input, vgm(1, "Exp", 0.2, 0.1), verbose = FALSE)
    c(result$residual, result$var1.var)
  },
  "field" = local({
    RFoptions(spConform = FALSE, install = "no", cores = 2, seed = 1)
    centres <- (seq_len(input$side) - 0.5) / input$side
    function() {
      field <- RFsimulate(RPcirculant(RMexp(scale = 0.05)), centres, centres)
      mean(diff(field)^2)
    }
  }),
  "lag" = lag_model(
    log(price) ~ age + I(age^2) + I(age^3) + log(lotsize) + rooms + log(TLA) + beds + factor(syear),
    spdep::read.gal("datasets/house.gal")
  ),
  "lag-million" = lag_model(y ~ x, rook_grid(1000L)),
  "strauss-small" = strauss_chain(200, 0.04, 1e7),
  "strauss-large" = strauss_chain(20000, 0.004, 1e6),
  "strauss-fit" = local({
    points <- pattern(square(1))
    function() {
      dummy <- as.ppp(gridcentres(square(1), 512, 512), square(1), check = FALSE)
      scheme <- quadscheme(points, dummy, ntile = 512)
      unname(coef(ppm(scheme, ~ x + y, Strauss(0.004))))
    }
  }),
  "kriging-local" = local({
    targets <- expand.grid(x = (1:500 - 0.5) / 500, y = (1:500 - 0.5) / 500)
    model <- vgm(1, "Exp", 0.2, 0.1)
    function() {
      map <- krige(z ~ 1, ~ x + y, input, targets, model, nmax = 32, debug.level = 0)
      c(map$var1.pred, map$var1.var)
    }
  })
)

# The best of up to three runs, stopping once ten seconds are spent.
seconds <- numeric()
while (length(seconds) < 3 && sum(seconds) < 10) {
  seconds <- c(seconds, system.time(answer <- computation())[["elapsed"]])
}
version <- utils::packageDescription(arguments[2])$Version
jsonlite::write_json(
  list(version = version, seconds = min(seconds), answer = I(answer)),
  file.path(arguments[3], "peer.json"),
  auto_unbox = TRUE, digits = I(15)
)
