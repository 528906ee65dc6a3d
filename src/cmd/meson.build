driver_sources += files(
  'barrier.c',
  'clock.c',
  'cmd_buffer.c',
  'cmd_pool.c',
  'event.c',
  'executor.c',
  'fence.c',
  'queue.c',
  'semaphore.c',
  'submit.c',
  'timeline.c',
  'wait.c',
  'watchdog.c',
)

subdir('compute')
subdir('transfer')
subdir('graphics')
