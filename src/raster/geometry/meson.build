driver_sources += files(
  'batch.c',
  'geometry.c',
  'patches.c',
  'plan.c',
  'strips.c',
  'tessellator.c',
  'unit.c',
  'vertices.c',
  'xfb.c',
)
