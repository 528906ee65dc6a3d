base_sources += files('exponential.c', 'representation.c', 'trigonometry.c')
