project('bindweed', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=gnu11', 'buildtype=release', 'optimization=2', 'warning_level=2',
                    'b_ndebug=if-release'],
)

cc = meson.get_compiler('c')
python = find_program('python3')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DBW_VERSION="@0@"'.format(meson.project_version()),
  # Results must not depend on the C compiler's choice of where to fuse.
  '-ffp-contract=off',
  '-fno-math-errno',
  '-fno-strict-aliasing',
  # Vulkan fixes the parameters of every entry point, and partial initialisers are house style.
  '-Wno-unused-parameter',
  '-Wno-missing-field-initializers',
  '-Wvla',
  language: 'c',
)

subdir('src')
if not get_option('tests').disabled()
  subdir('kit')
  subdir('examples')
  subdir('bench')
  subdir('tests')
endif
if get_option('fuzz')
  subdir('fuzz')
endif
