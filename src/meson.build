src_inc = include_directories('.')

vulkan_headers_dep = dependency('vulkan').partial_dependency(compile_args: true, includes: true)
base_deps = [
  vulkan_headers_dep,
  dependency('SPIRV-Headers'),
  dependency('libxxhash').partial_dependency(compile_args: true, includes: true),
  dependency('threads'),
  cc.find_library('m'),
  cc.find_library('dl', required: false),
]

# Each folder adds its files to these lists.
base_sources = []    # util, format and the compiler: no Vulkan objects, so unit tests link them
driver_sources = []  # everything built on Vulkan objects
driver_headers = []  # generated headers that driver sources include
driver_deps = []
simd_sources = []    # compiled once per instruction set: see util/simd.h

subdir('util')
subdir('format')
subdir('shader')
subdir('device')
subdir('memory')
subdir('pipeline')
subdir('raster')
subdir('cmd')
subdir('wsi')

simd_levels = {'base': []}
if host_machine.cpu_family() == 'x86_64'
  avx2_args = ['-mavx2', '-mfma', '-mf16c', '-mbmi', '-mbmi2', '-mlzcnt', '-mpopcnt']
  simd_levels += {
    'avx2': avx2_args,
    'avx512': avx2_args + ['-mavx512f', '-mavx512vl', '-mavx512bw', '-mavx512dq'],
  }
endif

simd_libs = []
if simd_sources.length() > 0
  foreach level, args : simd_levels
    simd_libs += static_library('bw_simd_' + level, simd_sources, driver_headers,
      c_args: args + ['-DBW_SIMD_LEVEL=' + level, '-O3', '-Wno-psabi'],
      dependencies: base_deps,
      include_directories: src_inc,
      gnu_symbol_visibility: 'hidden',
    )
  endforeach
endif

base_lib = static_library('bw_base', base_sources,
  dependencies: base_deps,
  include_directories: src_inc,
  gnu_symbol_visibility: 'hidden',
)
base_dep = declare_dependency(
  link_with: [base_lib, fallback_lib] + simd_libs,
  dependencies: base_deps,
  include_directories: src_inc,
)

subdir('shader/llvm')
subdir('icd')
