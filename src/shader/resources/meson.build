base_sources += files('checks.c', 'lower_addresses.c', 'lower_descriptors.c')
