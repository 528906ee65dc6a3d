bench_runner = executable('runner', files('inputs.c', 'job.c', 'options.c', 'runner.c'),
  dependencies: kit_dep,
)
