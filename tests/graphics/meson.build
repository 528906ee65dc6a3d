driver_tests += {'graphics': files(
  'common.c',
  'test_draws.c',
  'test_geometry.c',
  'test_queries.c',
  'test_render_passes.c',
  'test_tessellation.c',
  'test_transform_feedback.c',
)}
