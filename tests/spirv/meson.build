driver_tests += {'spirv': files(
  'assembly.c',
  'test_control.c',
  'test_data.c',
  'test_interface.c',
  'test_malformed.c',
  'test_math.c',
  'test_random_programs.c',
)}
