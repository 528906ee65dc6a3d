foreach name : ['cache', 'spirv']
  executable(name, name + '.c', dependencies: base_dep, link_args: '-fsanitize=fuzzer')
endforeach
