base_sources += files(
  'arrays.c',
  'collective.c',
  'defer_atomics.c',
  'fuse.c',
  'loop_subgroups.c',
  'merge_accesses.c',
  'optimise.c',
  'predicate_barriers.c',
  'regions.c',
  'shapes.c',
  'ssa.c',
  'straighten.c',
)
