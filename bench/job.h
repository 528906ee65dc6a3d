/* A workload, ready to run any number of times. */
#pragma once

#include "kit/kit.h"

struct job {
    struct kit_device *dev;
    void (*run)(const struct job *job);
    VkCommandBuffer cmd;
    const struct kit_buffer *output;
    bool outputs_pixels;
    double pipeline_ms; /* spent creating its pipeline */
};

/* Prepares the workload that the options describe. */
struct job job_create(struct kit_device *dev);

double now_ms(void);

/* A whole file with a zero after it, which the device owns. */
char *read_file(struct kit_device *dev, const char *path, size_t *size_B);
