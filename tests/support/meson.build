support_args = [
  '-DTEST_BUILD_DIR="@0@"'.format(meson.project_build_root()),
  '-DTEST_SOURCE_DIR="@0@"'.format(meson.project_source_root()),
]
support_inc = [include_directories('..'), src_inc]
support_lib = static_library('support',
  files('compare.c', 'main.c', 'process.c'),
  c_args: support_args,
  dependencies: [check_dep, kit_dep],
  include_directories: support_inc,
)
support_dep = declare_dependency(
  link_with: support_lib,
  compile_args: support_args,
  dependencies: [check_dep, kit_dep],
  include_directories: support_inc,
)

driver_tests += {'harness': files('test_harness.c')}
