driver_tests += {
  'raster': files(
    'scene.c',
    'test_assembly.c',
    'test_attachments.c',
    'test_blend.c',
    'test_coverage.c',
    'test_depth_stencil.c',
    'test_interpolation.c',
    'test_lines.c',
    'test_same_bits.c',
    'test_survival.c',
  ),
}
