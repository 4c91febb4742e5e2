suppressMessages(library(gstat))

meuse <- dataset("meuse")
coalash <- dataset("coalash")
# Ten sites appear twice, with other values.
doubled <- rbind(meuse, transform(meuse[1:10, ], zinc = meuse$zinc[11:20]))

bins <- function(v) list(distance = v$dist, gamma = v$gamma, pairs = v$np)
record(
  "gstat", variogram(log(zinc) ~ 1, ~ x + y, meuse),
  list(data = "meuse", formula = "log(zinc) ~ 1"), bins
)
record(
  "gstat", variogram(zinc ~ 1, ~ x + y, doubled, cutoff = 1000.5, width = 1000.5 / 7),
  list(data = "doubled", formula = "zinc ~ 1", cutoff = 1000.5, bins = 7), bins
)
# On this grid many pairs lie exactly on the edges of bins.
record(
  "gstat", variogram(coalash ~ 1, ~ x + y, coalash, cutoff = 10, width = 0.5),
  list(data = "coalash", formula = "coalash ~ 1", cutoff = 10, bins = 20), bins
)
record(
  "gstat", variogram(lead ~ 1, ~ x + y + dist.m, meuse, cutoff = 1500.3, width = 150.03),
  list(data = "meuse", z = "dist.m", formula = "lead ~ 1", cutoff = 1500.3, bins = 10), bins
)
