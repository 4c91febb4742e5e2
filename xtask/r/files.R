# Writes the files that spatial-io's tests read, with R and with GDAL.
# Run it from the root: Rscript xtask/r/files.R

folder <- "crates/spatial-io/tests/foreign"
unlink(folder, recursive = TRUE)
dir.create(folder)
setwd(folder)

gdal <- function(program, ...) {
  stopifnot(system2(program, c(...)) == 0)
}

sites <- data.frame(
  x = c(181072, 181025.5, 181165), y = c(333611, 333558.25, 333537),
  zinc = c(1022.5, NA, -0.125), name = c("Zoë", "a, \"b\"", NA)
)
write.csv(sites, "r.csv")
write.csv2(sites, "r-semicolons.csv", row.names = FALSE)
write.table(sites, "r-spaces.txt")
points <- sf::st_as_sf(sites, coords = c("x", "y"), crs = 28992)
for (name in c("points.shp", "points.gpkg", "points.geojson")) {
  sf::st_write(points, name, quiet = TRUE)
}
gdal("ogr2ogr", "-dim XYZM points-zm.gpkg points.shp -lco SPATIAL_INDEX=NO")
gdal("ogr2ogr", "points-wkt.csv points.gpkg -lco GEOMETRY=AS_WKT")
sf::st_write(sites, "points.xlsx", quiet = TRUE)
unlink("points.gpkg")

# A square of 100 less a hole of 4, two triangles of 2 with the hole in neither, and nothing.
areas <- sf::st_sf(id = c("01001", "01003", "01005"), geometry = sf::st_as_sfc(c(
  "MULTIPOLYGON (((0 40, 10 40, 10 50, 0 50, 0 40), (2 42, 2 44, 4 44, 4 42, 2 42)))",
  "MULTIPOLYGON (((10 40, 12 40, 10 42, 10 40)), ((20 40, 22 40, 20 42, 20 40)))",
  "MULTIPOLYGON EMPTY"
), crs = 4326))
sf::st_write(areas, "areas.shp.zip", driver = "ESRI Shapefile", quiet = TRUE)
sf::st_write(areas, "areas.gpkg", layer_options = "SPATIAL_INDEX=NO", quiet = TRUE)
gdal("ogr2ogr", "-update areas.gpkg points.shp -lco SPATIAL_INDEX=NO")

# Each cell holds its column plus 3 times its row, from 0 in the south-west, where it is missing.
values <- outer(19:0, 0:19, function(row, column) column + 3 * row)
values[20, 1] <- NA
grid <- terra::rast(values, extent = terra::ext(5e5, 500200, 4e6, 4000400), crs = "EPSG:32631")
terra::writeRaster(grid, "terra.tif")
tiles <- "-co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16"
kinds <- c(
  "byte-packbits" = "-ot Byte -co COMPRESS=PACKBITS",
  "int16-big-endian" = "-ot Int16 -co ENDIANNESS=BIG -co BLOCKYSIZE=7",
  "uint16-lzw-tiles" = paste("-ot UInt16 -co COMPRESS=LZW -co PREDICTOR=2", tiles),
  "int32-zstd-bigtiff" = "-ot Int32 -co COMPRESS=ZSTD -co BIGTIFF=YES",
  "float32-deflate-tiles" = paste("-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=3", tiles),
  "float64-centres" = "-ot Float64 -co COMPRESS=DEFLATE -mo AREA_OR_POINT=Point",
  "two-bands" = "-ot Byte -b 1 -b 1 -co COMPRESS=DEFLATE",
  "two-planes" = paste("-ot Byte -b 1 -b 1 -co COMPRESS=LZW -co INTERLEAVE=BAND", tiles)
)
gdal("gdalwarp", "-q -tr 10 20 -te 5e5 4e6 500200 4000400 -dstnodata 255 terra.tif coded.vrt")
for (kind in names(kinds)) {
  gdal("gdal_translate", "-q", kinds[[kind]], "coded.vrt", paste0(kind, ".tif"))
}
gdal("gdal_translate", "-q coded.vrt grid.asc")
unlink(c("coded.vrt", Sys.glob("*.aux.xml")))
