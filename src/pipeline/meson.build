driver_sources += files(
  'compute_pipeline.c',
  'descriptor_buffer.c',
  'descriptor_pool.c',
  'descriptor_set.c',
  'descriptor_template.c',
  'pipeline.c',
  'pipeline_cache.c',
  'pipeline_layout.c',
  'preparation.c',
  'program.c',
  'programs.c',
  'runtime.c',
  'set_layout.c',
  'shader_module.c',
  'variant.c',
)

subdir('cache')
subdir('texture')
subdir('graphics')
