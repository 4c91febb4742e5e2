source("xtask/r/patterns.R", local = TRUE)

pines <- loosened("longleaf")
r <- 0:5 * 8
both <- c("isotropic", "translate")
pick <- function(k) list(r = r[-1], iso = k$iso[-1], trans = k$trans[-1])
record("spatstat.explore", Kmark(pines, r = r, correction = both), list(fun = "Kmark"), pick)
record(
  "spatstat.explore", Kmark(pines, function(a, b) a / (a + 2 * b), r = r, correction = both),
  list(fun = "Kshare"), pick
)

fine <- seq(0, 40, length.out = 4097)
shown <- 1 + 1:7 * 512
smooth <- function(k) list(r = fine[shown], iso = k$iso[shown], trans = k$trans[shown])
for (fun in c("markcorr", "markvario", "Emark", "Vmark")) {
  record(
    "spatstat.explore",
    .(as.name(fun))(pines, r = fine, correction = both, kernel = "epanechnikov", bw = 1.5),
    list(fun = fun), smooth
  )
}
record("spatstat.explore", nncorr(pines), list(fun = "nncorr"), as.list)
record("spatstat.explore", nnmean(pines), list(fun = "nnmean"), as.list)
record("spatstat.explore", nnvario(pines), list(fun = "nnvario"), as.list)
