spirv_include_dir = dependency('SPIRV-Headers').get_variable('includedir')

base_sources += custom_target('spirv_names',
  input: ['names.py', spirv_include_dir / 'spirv/unified1/spirv.core.grammar.json'],
  output: 'names.c',
  command: [python, '@INPUT@', '@OUTPUT@'],
)

base_sources += files(
  'arithmetic.c',
  'atomic.c',
  'cfg.c',
  'composite.c',
  'constant.c',
  'control.c',
  'decoration.c',
  'dot_product.c',
  'extended.c',
  'image.c',
  'instruction.c',
  'interface.c',
  'matrix.c',
  'memory.c',
  'module.c',
  'pointer.c',
  'scan.c',
  'slots.c',
  'stage.c',
  'subgroup.c',
  'translate.c',
  'type.c',
  'value.c',
  'variable.c',
)
