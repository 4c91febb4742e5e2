# Writes the reference values that the tests replay. Run it from the top of the repository.
# Each script in oracle/ calls record() for its cases, and gets one JSON file.

cases <- list()

# Evaluates `call`, and keeps its text, the peer's version, the settings and the picked values.
record <- function(package, call, settings, pick) {
  call <- do.call(bquote, list(substitute(call), parent.frame(), splice = TRUE))
  values <- pick(eval(call, parent.frame()))
  cases[[length(cases) + 1]] <<- c(
    list(
      peer = paste(package, utils::packageDescription(package)$Version),
      call = paste(trimws(deparse(call, width.cutoff = 500)), collapse = " ")
    ),
    settings, values
  )
}

dataset <- function(name) utils::read.csv(file.path("datasets", paste0(name, ".csv")))

read_areas <- function(name) {
  areas <- sf::st_read(file.path("datasets", paste0(name, ".geojson")), quiet = TRUE)
  sf::st_set_crs(areas, NA)
}

for (script in list.files("xtask/r/oracle", full.names = TRUE)) {
  cases <- list()
  source(script, local = new.env())
  lines <- vapply(cases, jsonlite::toJSON, "", auto_unbox = TRUE, digits = I(15), na = "null")
  path <- file.path("datasets", "reference", sub("R$", "json", basename(script)))
  writeLines(c("[", paste(lines, collapse = ",\n"), "]"), path)
  cat(path, "has", length(cases), "cases\n")
}
