base_sources += files(
  'arena.c',
  'array.c',
  'cgroup.c',
  'cpu.c',
  'hash.c',
  'log.c',
  'pool.c',
  'settings.c',
  'table.c',
  'thread.c',
)
