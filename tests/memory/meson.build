driver_tests += {'memory': files(
  'helpers.c',
  'scenario.c',
  'test_allocation.c',
  'test_bind.c',
  'test_bind_rules.c',
  'test_external.c',
  'test_group.c',
  'test_image_properties.c',
  'test_model.c',
  'test_protected.c',
  'test_sparse.c',
  'test_strict.c',
)}
