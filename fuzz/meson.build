cache_reader = files(
  '../src/pipeline/cache/blob.c',
  '../src/pipeline/cache/bundle.c',
  '../src/pipeline/cache/store.c',
)

foreach name, sources : {'spirv': [], 'cache': cache_reader}
  executable(name, name + '.c', sources, dependencies: base_dep, link_args: '-fsanitize=fuzzer')
endforeach
