llvm_configs = ['llvm-config']
foreach version : range(19, 26)
  llvm_configs += 'llvm-config-@0@'.format(version)
endforeach

# Meson's own LLVM dependency would need a C++ compiler.
llvm_config = disabler()
foreach name : llvm_configs
  candidate = find_program(name, version: '>= 19', required: false)
  if candidate.found()
    llvm_config = candidate
    break
  endif
endforeach
if is_disabler(llvm_config)
  error('Bindweed needs llvm-config from LLVM 19 or newer')
endif

# Only a static link lets keep_statics.c stop LLVM's destructors.
llvm_dep = declare_dependency(
  compile_args: ['-isystem', run_command(llvm_config, '--includedir', check: true).stdout().strip()],
  link_args: run_command(llvm_config, '--link-static', '--ldflags', '--libs',
                         '--system-libs', 'core', 'orcjit',  'native',
                         check: true).stdout().split() + ['-l:libstdc++.so.6'],
)

llvm_sources = files(
  '../../util/arena.c',
  '../ir/fold.c',
  '../ir/ir.c',
  'access.c',
  'arithmetic.c',
  'atomic.c',
  'compile.c',
  'control.c',
  'floats.c',
  'jit.c',
  'keep_statics.c',
  'lanes.c',
  'll.c',
  'load.c',
  'packed.c',
  'pieces.c',
  'runs.c',
  'store.c',
  'sweep.c',
  'values.c',
  'variables.c',
)

# Another LLVM may be in the process, so ours stays hidden. Dropping what we never call, and packing
# the relocations, makes the library quicker to load.
llvm_backend = shared_module('bindweed_llvm', llvm_sources,
  include_directories: src_inc,
  dependencies: base_deps + llvm_dep,
  link_with: fallback_lib,
  link_args: [
    '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
    '-Wl,-Bsymbolic',
    '-Wl,--gc-sections',
  ] + cc.get_supported_link_arguments('-Wl,-z,pack-relative-relocs'),
  link_depends: 'exports.map',
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: get_option('libdir') / 'bindweed',
)
