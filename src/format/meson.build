base_sources += files('convert.c', 'format.c', 'layout.c', 'table.c')
