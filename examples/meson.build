executable('scene', 'scene.c', dependencies: kit_dep)

# This one checks its own result.
test('example', executable('mandelbrot', 'mandelbrot.c', dependencies: kit_dep),
  args: meson.current_build_dir() / 'mandelbrot.png',
  env: {
    'VK_DRIVER_FILES': meson.project_build_root() / 'bindweed_icd.json',
    'BINDWEED_CACHE': 'off',
  },
)
