unit_tests += {
  'compiler': files(
    'function.c',
    'test_accesses.c',
    'test_arithmetic.c',
    'test_atomics.c',
    'test_barriers.c',
    'test_long_shaders.c',
    'test_passes.c',
  ),
}
