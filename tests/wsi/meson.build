driver_tests += {'headless': files('chain.c', 'test_headless.c')}

if has_x11
  driver_tests += {'x11': files('chain.c', 'test_x11.c')}
  test_deps += {'x11': x11_deps}
endif

if wayland_dep.found()
  driver_tests += {'wayland': files('chain.c', 'compositor.c', 'test_wayland.c')}
  test_deps += {'wayland': [wayland_dep, dependency('wayland-server')]}
endif
