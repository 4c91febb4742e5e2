source("xtask/r/patterns.R", local = TRUE)

# spatstat's angles run anticlockwise from east.
pines <- unmark(loosened("longleaf"))
# Its border estimate depends on the steps of r, unless they are tiny.
r <- seq(0, 40, length.out = 500001)
every <- 1 + 1:5 * 1e5
pick <- function(k) {
  list(r = r[every], border = k$border[every], iso = k$iso[every], trans = k$trans[every])
}
for (angles in list(c(0, 90), c(20, 250))) {
  record(
    "spatstat.explore", Ksector(pines, .(angles[1]), .(angles[2]), r = r, verbose = FALSE),
    list(from = 90 - angles[2], to = 90 - angles[1]),
    pick
  )
}
