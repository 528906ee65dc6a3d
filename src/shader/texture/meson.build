base_sources += files(
  'access.c',
  'cube.c',
  'filter.c',
  'filter8.c',
  'lod.c',
  'lower.c',
  'routine.c',
  'sample.c',
  'surface.c',
  'texel.c',
  'texture.c',
  'ycbcr.c',
)
