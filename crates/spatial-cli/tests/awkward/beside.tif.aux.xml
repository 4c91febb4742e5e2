<PAMDataset>
  <GeoTransform>  1.0000000000000000e+03,  5.0000000000000000e+00,  0.0000000000000000e+00,  2.0100000000000000e+03,  0.0000000000000000e+00, -5.0000000000000000e+00</GeoTransform>
  <PAMRasterBand band="1">
    <NoDataValue>0.00000000000000E+00</NoDataValue>
    <Offset>100</Offset>
    <Scale>0.5</Scale>
  </PAMRasterBand>
</PAMDataset>
