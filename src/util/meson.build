base_sources += files(
  'arena.c',
  'array.c',
  'table.c',
)
