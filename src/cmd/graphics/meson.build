driver_sources += files(
  'conditional.c',
  'draw.c',
  'dynamic_state.c',
  'exec.c',
  'pipeline.c',
  'query.c',
  'query_pool.c',
  'render_pass.c',
  'rendering.c',
  'transform_feedback.c',
  'vertex_buffers.c',
)
