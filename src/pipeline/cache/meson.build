base_sources += files('blob.c', 'bundle.c', 'disk.c', 'store.c')
