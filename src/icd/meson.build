version_args = []
version_numbers = meson.project_version().split('.')
foreach name, index : {'MAJOR': 0, 'MINOR': 1, 'PATCH': 2}
  version_args += '-DBW_VERSION_@0@=@1@'.format(name, version_numbers[index])
endforeach

driver = shared_library('vulkan_bindweed',
  driver_sources, driver_headers, files('assemble.c', 'loader.c'),
  c_args: version_args,
  dependencies: [base_dep] + driver_deps,
  link_args: [
    '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
    '-Wl,-Bsymbolic',
    '-Wl,--build-id',
    # An application may drop its instance, or exit, while the driver's threads still run.
    '-Wl,-z,nodelete',
  ],
  link_depends: 'exports.map',
  gnu_symbol_visibility: 'hidden',
  install: true,
)

api_version = '1.3.' + cc.get_define('VK_HEADER_VERSION',
  prefix: '#include <vulkan/vulkan_core.h>',
  dependencies: vulkan_headers_dep,
)
installed_driver = get_option('prefix') / get_option('libdir') / 'libvulkan_bindweed.so'

configure_file(
  input: '../../icd.json.in',
  output: 'bindweed_icd.json',
  configuration: {'library_path': installed_driver, 'api_version': api_version},
  install_dir: get_option('datadir') / 'vulkan/icd.d',
)

# Meson writes only into a folder's own build directory, and this one belongs at the top.
configure_file(
  input: '../../icd.json.in',
  output: 'uninstalled_icd.json',
  configuration: {'library_path': driver.full_path(), 'api_version': api_version},
)
run_command('cp', meson.current_build_dir() / 'uninstalled_icd.json',
  meson.project_build_root() / 'bindweed_icd.json', check: true)
