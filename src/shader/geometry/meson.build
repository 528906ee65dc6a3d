base_sources += files(
  'geometry.c',
  'io.c',
  'tess_control.c',
  'tess_evaluation.c',
)
