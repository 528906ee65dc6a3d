examples = []
foreach name : ['mandelbrot', 'scene']
  examples += executable(name, name + '.c', dependencies: kit_dep)
endforeach
