driver_sources += files('bind.c', 'descriptor_buffer.c', 'dispatch.c', 'push_descriptor.c')
