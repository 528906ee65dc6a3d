driver_sources += files(
  'blit.c',
  'blit_rows.c',
  'box.c',
  'buffer.c',
  'bytes.c',
  'clear.c',
  'copy.c',
  'host_copy.c',
  'mix.c',
  'mix_stage.c',
  'resolve.c',
)
simd_sources += files('filter.c')
