check_dep = dependency('check', required: get_option('tests'))
if not check_dep.found()
  subdir_done()
endif

subdir('support')
foreach area : ['api', 'memory', 'pipeline', 'compiler', 'spirv', 'texture', 'raster', 'graphics', 'wsi']
  subdir(area)
endforeach
