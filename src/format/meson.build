base_sources += files(
  'astc.c',
  'astc_sequence.c',
  'bc6h.c',
  'bc7.c',
  'bptc.c',
  'convert.c',
  'decode.c',
  'etc.c',
  'format.c',
  'layout.c',
  's3tc.c',
  'table.c',
)
