base_sources += files('backend.c', 'compute.c',
  'lanes.c', 'quick_link.c', 'shader.c')

subdir('ir')
subdir('passes')
subdir('math')
subdir('spirv')
subdir('resources')
subdir('texture')
subdir('stages')
subdir('geometry')

fallback_args = ['-fno-sanitize=all', '-fno-stack-protector']
if host_machine.cpu_family() == 'x86_64'
  fallback_args += '-mgeneral-regs-only'
endif
fallback_lib = static_library('bw_fallback', 'fallback.c',
  c_args: fallback_args,
  include_directories: src_inc,
  gnu_symbol_visibility: 'hidden',
)
