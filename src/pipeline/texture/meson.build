driver_sources += files('descriptor.c', 'format_properties.c', 'sampler.c', 'ycbcr_conversion.c')
