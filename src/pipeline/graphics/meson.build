driver_sources += files(
  'framebuffer.c',
  'render_pass.c',
  'render_pass_1.c',
  'static_state.c',
)
