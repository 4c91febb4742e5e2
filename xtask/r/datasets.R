# Rebuilds the data files from the upstream R packages, and draws the synthetic image.
# It needs only base R.
# Arguments: the folder to write to, and a folder for packages that have to be obtained.

arguments <- commandArgs(trailingOnly = TRUE)
target <- arguments[1]
cache <- arguments[2]

obtain <- function(package) {
  dir.create(cache, showWarnings = FALSE, recursive = TRUE)
  libraries <- c(.libPaths(), cache, file.path(cache, "usr/lib/R/site-library"))
  locate <- function() find.package(package, libraries, quiet = TRUE)
  if (length(locate()) == 0 && nzchar(Sys.which("apt-get"))) {
    previous <- setwd(cache)
    name <- paste0("r-cran-", tolower(package))
    if (system2("apt-get", c("download", name)) == 0) {
      system2("dpkg-deb", c("-x", Sys.glob(paste0(name, "_*.deb"))[1], "."))
    }
    setwd(previous)
  }
  if (length(locate()) == 0) {
    if ("@CRAN@" %in% getOption("repos")) utils::chooseCRANmirror(ind = 1, local.only = TRUE)
    utils::install.packages(package, lib = cache)
  }
  if (length(locate()) == 0) stop("cannot obtain the R package ", package, "; install it yourself")
  locate()
}

fetch <- function(package, name, object = name) {
  found <- new.env()
  utils::data(list = name, package = package, lib.loc = dirname(obtain(package)), envir = found)
  get(object, found)
}

digits <- function(x) ifelse(is.na(x), "NA", sprintf("%.15g", as.numeric(x)))

save_lines <- function(lines, name) {
  connection <- file(file.path(target, name), "wb")
  writeLines(lines, connection)
  close(connection)
}

save_csv <- function(table, name) {
  cells <- lapply(table, function(x) if (is.numeric(x)) digits(x) else as.character(x))
  rows <- do.call(paste, c(unname(cells), sep = ","))
  save_lines(c(paste(names(table), collapse = ","), rows), name)
}

save_pattern <- function(name, mark_names = NULL) {
  pattern <- unclass(fetch("spatstat.data", name))
  table <- data.frame(x = pattern$x, y = pattern$y)
  if (!is.null(mark_names)) table[mark_names] <- pattern$marks
  save_csv(table, paste0(name, ".csv"))
}

save_image <- function(image, name) {
  image <- unclass(image)
  header <- c(
    ncols = image$dim[2], nrows = image$dim[1],
    xllcorner = image$xrange[1], yllcorner = image$yrange[1], cellsize = image$xstep
  )
  rows <- apply(image$v, 1, function(row) paste(digits(row), collapse = " "))
  save_lines(c(paste(names(header), digits(header)), rev(rows)), name)
}

# Rings are two-column matrices.
bracket <- function(parts) paste0("[", paste(parts, collapse = ","), "]")

ring_text <- function(ring, turn) {
  if (any(ring[1, ] != ring[nrow(ring), ])) ring <- rbind(ring, ring[1, ])
  last <- nrow(ring)
  area <- sum(ring[-last, 1] * ring[-1, 2] - ring[-1, 1] * ring[-last, 2])
  if (area * turn < 0) ring <- ring[last:1, ]
  bracket(sprintf("[%s,%s]", digits(ring[, 1]), digits(ring[, 2])))
}

encloses <- function(outer, inner) {
  following <- outer[c(2:nrow(outer), 1), ]
  is_inside <- function(point) {
    share <- (point[2] - outer[, 2]) / (following[, 2] - outer[, 2])
    spans <- (outer[, 2] > point[2]) != (following[, 2] > point[2])
    sum(spans & outer[, 1] + share * (following[, 1] - outer[, 1]) > point[1]) %% 2 == 1
  }
  mean(apply(inner, 1, is_inside)) > 0.5
}

geometry_text <- function(rings) {
  parent <- vapply(seq_along(rings), function(i) {
    Position(function(j) j != i && encloses(rings[[j]], rings[[i]]), seq_along(rings), nomatch = 0L)
  }, 0L)
  polygons <- vapply(which(parent == 0), function(i) {
    bracket(c(ring_text(rings[[i]], 1), vapply(rings[parent == i], ring_text, "", -1)))
  }, "")
  if (length(polygons) == 1) {
    return(sprintf('{"type":"Polygon","coordinates":%s}', polygons))
  }
  sprintf('{"type":"MultiPolygon","coordinates":%s}', bracket(polygons))
}

save_geojson <- function(table, areas, name) {
  members <- lapply(names(table), function(key) {
    x <- table[[key]]
    sprintf('"%s":%s', key, if (is.numeric(x)) digits(x) else sprintf('"%s"', x))
  })
  features <- sprintf(
    '{"type":"Feature","properties":{%s},"geometry":%s}',
    do.call(paste, c(members, sep = ",")), vapply(areas, geometry_text, "")
  )
  body <- paste(features, collapse = ",\n")
  # Without this member, GeoJSON is in degrees.
  crs <- if (name == "nc-sids.geojson") "" else '"crs":null,'
  save_lines(c(sprintf('{"type":"FeatureCollection",%s"features":[', crs), body, "]}"), name)
}

read_shapes <- function(path) {
  connection <- file(path, "rb")
  on.exit(close(connection))
  take <- function(type, count) readBin(connection, type, count, endian = "little")
  take("raw", 100)
  areas <- list()
  while (length(take("raw", 44)) > 0) {
    counts <- take("integer", 2)
    starts <- take("integer", counts[1])
    vertices <- matrix(take("double", 2 * counts[2]), ncol = 2, byrow = TRUE)
    ring <- findInterval(seq_len(counts[2]) - 1, starts)
    areas[[length(areas) + 1]] <- split.data.frame(vertices, ring)
  }
  areas
}

read_attributes <- function(path) {
  bytes <- readBin(path, "raw", file.size(path))
  number <- function(at) sum(as.integer(bytes[at]) * 256^(seq_along(at) - 1))
  starts <- number(9:10) + (seq_len(number(5:8)) - 1) * number(11:12) + 1
  table <- list()
  for (field in 32 * seq_len((number(9:10) - 33) %/% 32)) {
    name <- readBin(c(bytes[field + 1:11], as.raw(0)), "character")
    width <- number(field + 17)
    text <- vapply(starts, function(start) trimws(rawToChar(bytes[start + seq_len(width)])), "")
    table[[name]] <- if (bytes[field + 12] == charToRaw("C")) text else as.numeric(text)
    starts <- starts + width
  }
  table
}

save_shapefile <- function(stem, columns, name) {
  path <- file.path(obtain("spData"), "shapes", stem)
  if (!file.exists(paste0(path, ".shp"))) stop("spData has no ", stem, ".shp; use its version 2.2")
  table <- read_attributes(paste0(path, ".dbf"))[columns]
  save_geojson(table, read_shapes(paste0(path, ".shp")), name)
}

for (name in c("japanesepines", "redwood", "cells", "bei")) save_pattern(name)
save_pattern("longleaf", "diameter")
save_pattern("lansing", "species")
save_pattern("amacrine", "type")
save_pattern("chorley", "disease")

# A hyperframe keeps its columns of patterns apart from its plain ones.
columns_of <- function(frame) c(unclass(frame)$df, unclass(frame)$hypercolumns)

brains <- columns_of(fetch("spatstat.data", "pyramidal"))
neurons <- lapply(seq_along(brains$Neurons), function(subject) {
  pattern <- unclass(brains$Neurons[[subject]])
  data.frame(x = pattern$x, y = pattern$y, subject = subject, group = brains$group[subject])
})
save_csv(do.call(rbind, neurons), "pyramidal.csv")

brick <- unclass(columns_of(fetch("spatstat.data", "osteo"))$pts[[36]])
save_csv(as.data.frame(columns_of(brick$data)[c("x", "y", "z")]), "osteo.csv")

outline <- unclass(unclass(fetch("spatstat.data", "chorley"))$window)$bdry[[1]]
region <- list(name = "Chorley and South Ribble")
save_geojson(region, list(list(cbind(outline$x, outline$y))), "chorley-window.geojson")

covariates <- unclass(fetch("spatstat.data", "bei", "bei.extra"))
save_image(covariates$elev, "bei-elevation.asc")
save_image(covariates$grad, "bei-slope.asc")

save_csv(fetch("sp", "meuse"), "meuse.csv")
save_csv(fetch("sp", "meuse.grid"), "meuse-grid.csv")
save_csv(fetch("gstat", "coalash"), "coalash.csv")

columns <- c("POLYID", "NEIG", "CRIME", "INC", "HOVAL", "OPEN", "PLUMB", "DISCBD", "X", "Y", "CP")
save_shapefile("columbus", columns, "columbus.geojson")
columns <- c("FIPS", "NAME", "BIR74", "SID74", "NWBIR74", "BIR79", "SID79", "NWBIR79")
save_shapefile("sids", columns, "nc-sids.geojson")

districts <- fetch("spam", "germany")
ids <- vapply(districts, function(district) sprintf("%05d", district[1, 1]), "")
rings <- lapply(districts, function(district) {
  gap <- is.na(district[, 2])
  split.data.frame(unname(as.matrix(district))[!gap, 2:3], cumsum(gap)[!gap])
})
oral <- fetch("spam", "Oral")
save_geojson(list(id = ids, cases = oral$Y, expected = oral$E), rings, "oral.geojson")

adjacency <- readLines(file.path(obtain("spam"), "demodata", "germany.adjacency"))[-1]
adjacency <- lapply(strsplit(trimws(adjacency), " +"), as.integer)
records <- lapply(adjacency[order(vapply(adjacency, `[`, 0L, 1))], function(line) {
  c(paste(ids[line[1] + 1], line[2]), paste(ids[line[-(1:2)] + 1], collapse = " "))
})
save_lines(c(paste(0, length(ids), "oral id"), unlist(records)), "oral.gal")

houses <- attr(fetch("spData", "house"), "data")
houses <- houses[c("price", "age", "lotsize", "rooms", "TLA", "beds", "syear")]
save_csv(houses, "house.csv")
graph <- unclass(fetch("spData", "house", "LO_nb"))
records <- rbind(paste(seq_along(graph), lengths(graph)), vapply(graph, paste, "", collapse = " "))
save_lines(c(length(graph), records), "house.gal")

# An 8-bit grey PNG. It is not compressed, so that its bytes do not depend on the version of zlib.
save_png <- function(image, name) {
  big_endian <- function(x, size) as.raw(x %/% 256^((size - 1):0) %% 256)
  crc <- function(bytes) { # A gzip file ends with the same checksum, and the length.
    connection <- gzfile(path <- tempfile(), "wb")
    writeBin(bytes, connection)
    close(connection)
    rev(readBin(path, "raw", file.size(path)))[5:8]
  }
  chunk <- function(type, data) {
    body <- c(charToRaw(type), data)
    c(big_endian(length(data), 4), body, crc(body))
  }
  lines <- as.vector(rbind(0, t(pmin(pmax(round(image), 0), 255))))
  size <- rev(big_endian(length(lines), 2))
  sums <- (1 + cumsum(lines)) %% 65521
  adler <- c(big_endian(sum(sums) %% 65521, 2), big_endian(sums[length(sums)], 2))
  header <- c(big_endian(ncol(image), 4), big_endian(nrow(image), 4), as.raw(c(8, 0, 0, 0, 0)))
  writeBin(c(
    as.raw(c(137, 80, 78, 71, 13, 10, 26, 10)), chunk("IHDR", header),
    chunk("IDAT", c(as.raw(c(120, 1, 1)), size, !size, as.raw(lines), adler)), chunk("IEND", raw())
  ), file.path(target, name))
}

# x runs to the right and y downwards, and the scene goes on beyond the image.
shapes <- function(y, x) {
  value <- ifelse(y > 66 + 7 * sin(x / 9), 100, 50)
  value[x >= 9 & x <= 42 & y >= 10 & y <= 44] <- 150
  value[abs(x - 26) + abs(y - 27) <= 11] <- 50
  radius <- sqrt((x - 69)^2 + (y - 29)^2)
  value[radius <= 19] <- ifelse(radius <= 9, 100, 200)[radius <= 19]
  value[x %in% c(12:17, 24:27, 34:36, 43:44) & y >= 53 & y <= 88] <- 200
  value[y <= 88 & abs(x - 72) <= 0.6 * (y - 55)] <- 150
  value
}
weights <- dnorm(-3:3) / sum(dnorm(-3:3))
blur <- t(sapply(0:95, function(k) c(rep(0, k), weights, rep(0, 95 - k))))
set.seed(1, kind = "Mersenne-Twister", normal.kind = "Inversion")
save_png(outer(1:96, 1:96, shapes), "shapes.png")
blurred <- blur %*% outer(-2:99, -2:99, shapes) %*% t(blur)
save_png(blurred + rnorm(96^2, sd = 15), "shapes-noisy.png")
