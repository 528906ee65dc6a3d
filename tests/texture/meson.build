driver_tests += {'texture': files(
  'model.c',
  'test_access.c',
  'test_cube.c',
  'test_magnified.c',
  'test_sampling.c',
  'test_ycbcr.c',
)}
unit_tests += {'format': files(
  'test_convert.c',
  'test_decode.c',
  'test_layout.c',
  'test_texel.c',
)}
