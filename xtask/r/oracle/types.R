source("xtask/r/patterns.R", local = TRUE)

trend <- function(x, y) exp(0.5 * x - 0.3 * y)
# spatstat's border estimate between types depends on the steps of r, unless they are tiny.
r <- seq(0, 0.18, length.out = 600001)
every <- 1 + 1:6 * 1e5
choices <- list(amacrine = c("on", "off"), lansing = c("blackoak", "maple"))
for (name in names(choices)) {
  pattern <- loosened(name)
  from <- choices[[name]][1]
  to <- choices[[name]][2]
  about <- function(fun, ...) list(pattern = name, from = from, to = to, fun = fun, ...)
  all <- intensity(unmark(pattern)) * trend(pattern$x, pattern$y)
  lambda <- lapply(c(from, to), function(type) {
    mean(marks(pattern) == type) * all[marks(pattern) == type]
  })
  corrections <- c("border", "isotropic", "translate")
  pick <- function(k) {
    list(r = r[every], border = k$border[every], iso = k$iso[every], trans = k$trans[every])
  }
  record(
    "spatstat.explore", Kcross(pattern, .(from), .(to), r = r, correction = corrections),
    about("Kcross"), pick
  )
  record(
    "spatstat.explore", Kdot(pattern, .(from), r = r, correction = corrections), about("Kdot"), pick
  )
  record(
    "spatstat.explore",
    Kcross.inhom(
      pattern, .(from), .(to), lambda[[1]], lambda[[2]],
      r = r, correction = corrections
    ),
    about("Kcross.inhom"), pick
  )
  record(
    "spatstat.explore",
    Kdot.inhom(pattern, .(from), lambda[[1]], all, r = r, correction = corrections),
    about("Kdot.inhom"), pick
  )

  fine <- seq(0, 0.2, length.out = 4097)
  shown <- 1 + 1:7 * 512
  smooth <- function(g) list(r = fine[shown], iso = g$iso[shown], trans = g$trans[shown])
  record(
    "spatstat.explore", pcfcross(pattern, .(from), .(to), r = fine), about("pcfcross"), smooth
  )

  # With this many bins no two distances differ within one, so the binned estimators are exact.
  finest <- seq(0, 0.1, length.out = 1e6 + 1)
  some <- 1 + 1:5 * 1e5
  nearest <- function(g) list(r = finest[some], rs = g$rs[some], km = g$km[some])
  record(
    "spatstat.explore", Gcross(pattern, .(from), .(to), r = finest), about("Gcross"), nearest
  )
  record("spatstat.explore", Gdot(pattern, .(from), r = finest), about("Gdot"), nearest)
  record(
    "spatstat.explore", Jcross(pattern, .(from), .(to), r = fine, correction = "km"),
    about("Jcross"), function(j) list(r = fine[1 + 1:3 * 200], km = j$km[1 + 1:3 * 200])
  )
  # These bin the distances to the boundary, so no point may lie within a step of a shown r.
  steps <- seq(0, 0.04, length.out = 2001)
  is_clear <- function(r) all(abs(bdist.points(pattern) - r) > steps[2])
  clear <- Filter(function(k) is_clear(steps[k]), 1 + 2:10 * 200)
  thinned <- function(g) list(r = steps[clear], rs = g$bord[clear])
  least <- 0.9 * min(lambda[[2]])
  record(
    "spatstat.explore",
    GmultiInhom(
      pattern, marks(pattern) == .(from), marks(pattern) == .(to),
      lambdaI = lambda[[1]], lambdaJ = lambda[[2]], lambdamin = least, r = steps
    ),
    about("GmultiInhom", least = least), thinned
  )
  plain <- unmark(pattern)
  surface <- function(x, y) intensity(plain) * trend(x, y)
  least <- 0.9 * min(all)
  record(
    "spatstat.explore", Ginhom(plain, surface, lmin = least, r = steps),
    about("Ginhom", least = least), thinned
  )
  record(
    "spatstat.explore", Finhom(plain, surface, lmin = least, r = steps),
    about("Finhom", least = least), thinned
  )
}
