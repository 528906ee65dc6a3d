driver_sources += files(
  'acquire.c',
  'frame.c',
  'frame_file.c',
  'headless.c',
  'library.c',
  'present.c',
  'surface.c',
  'swapchain.c',
)

# The driver takes only headers from these libraries, and loads them when it needs them.
wsi_libraries = [dependency('libpng')]

x11_deps = []
has_x11 = true
foreach name : ['xcb', 'xcb-shm', 'x11-xcb']
  x11_deps += dependency(name, required: get_option('x11'))
  has_x11 = has_x11 and x11_deps[-1].found()
endforeach
if has_x11
  driver_sources += files('x11.c')
  wsi_libraries += x11_deps
endif

wayland_dep = dependency('wayland-client', version: '>= 1.20', required: get_option('wayland'))
if wayland_dep.found()
  driver_sources += files('wayland.c')
  wsi_libraries += wayland_dep
endif

foreach library : wsi_libraries
  driver_deps += library.partial_dependency(compile_args: true, includes: true)
endforeach
