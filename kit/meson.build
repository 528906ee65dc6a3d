kit_deps = [dependency('vulkan'), dependency('threads'), cc.find_library('m')]
# Debian 12's shared shaderc lacks glslang's symbols, so the static libraries go into the kit.
kit_private_deps = [
  dependency('shaderc_combined', required: get_option('tests')),
  dependency('spirv', required: get_option('tests')),
  cc.find_library('stdc++', required: get_option('tests')),
  dependency('libpng', required: get_option('tests')),
]
foreach dep : kit_private_deps
  if not dep.found()
    kit_dep = disabler()
    subdir_done()
  endif
endforeach

kit_inc = include_directories('..')
kit_lib = shared_library('kit',
  files(
    'buffer.c',
    'device.c',
    'draw.c',
    'fail.c',
    'features.c',
    'image.c',
    'picture.c',
    'pipeline.c',
    'shader.c',
    'submit.c',
  ),
  dependencies: kit_deps + kit_private_deps,
  link_args: '-Wl,--exclude-libs,ALL',
  include_directories: kit_inc,
  implicit_include_directories: false,
)
kit_dep = declare_dependency(link_with: kit_lib, dependencies: kit_deps, include_directories: kit_inc)
