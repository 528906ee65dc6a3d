check_dep = dependency('check', required: get_option('tests'))
if not check_dep.found()
  subdir_done()
endif

# Each area adds executables to these: `driver_tests += {'NAME': files(...)}` is build/tests/test_NAME.
driver_tests = {}  # reach the driver through the Vulkan loader
unit_tests = {}    # also link util, format and the compiler
test_deps = {}     # further dependencies, by name

subdir('support')
foreach area : ['api', 'memory', 'pipeline', 'compiler', 'spirv', 'texture', 'raster', 'graphics', 'wsi']
  subdir(area)
endforeach

foreach name, sources : driver_tests + unit_tests
  deps = [support_dep, test_deps.get(name, []), name in unit_tests ? base_dep : []]
  program = executable('test_' + name, sources, dependencies: deps, build_by_default: false)
  test(name, program, timeout: 900)
endforeach
