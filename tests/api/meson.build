driver_tests += {
  'api': files(
    'common.c',
    'test_address_space.c',
    'test_allocation.c',
    'test_cmd_buffer.c',
    'test_commands.c',
    'test_device.c',
    'test_external_sync.c',
    'test_folders.c',
    'test_process.c',
    'test_same_bits.c',
    'test_sync.c',
    'test_timeout.c',
    'test_without_llvm.c',
  ),
}
test_deps += {
  'api': declare_dependency(
    compile_args: '-DTEST_VULKAN_INCLUDE_DIR="@0@"'.format(vulkan_include_dir),
    dependencies: cc.find_library('dl', required: false),
  ),
}

unit_tests += {
  'util': files('test_cgroup.c', 'test_containers.c', 'test_pool.c', 'test_settings.c'),
}
