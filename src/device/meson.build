# The registry that belongs to the headers in use.
vulkan_include_dir = dependency('vulkan').get_variable('includedir')
vk_xml = files(vulkan_include_dir / '../share/vulkan/registry/vk.xml')

generated = custom_target('vulkan_tables',
  input: ['gen/generate.py', vk_xml, '../util/vulkan.h', 'extensions.txt'],
  output: ['entrypoints.h', 'tables.h', 'entrypoints.c', 'tables.c'],
  command: [python, '-B', '@INPUT@', '@OUTPUT@'],
  depend_files: 'gen/registry.py',
)

driver_headers += [generated[0], generated[1]]
driver_sources += [generated[2], generated[3]]
driver_sources += files(
  'debug.c',
  'device.c',
  'extensions.c',
  'features.c',
  'instance.c',
  'object.c',
  'physical_device.c',
  'private_data.c',
  'properties.c',
  'struct_map.c',
)
