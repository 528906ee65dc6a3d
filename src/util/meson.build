base_sources += files(
  'arena.c',
)
