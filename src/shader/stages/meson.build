base_sources += files(
  'blend.c',
  'fragment.c',
  'interpolate.c',
  'vertex.c',
)
