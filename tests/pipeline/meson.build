driver_tests += {'pipeline': files(
  'cached.c',
  'sets.c',
  'test_blit.c',
  'test_copy.c',
  'test_creation.c',
  'test_descriptor_memory.c',
  'test_descriptor_set.c',
  'test_disk_cache.c',
  'test_dispatch.c',
  'test_pipeline_cache.c',
  'test_strict.c',
)}
