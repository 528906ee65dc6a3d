/* The sRGB transfer function for bytes, by tables. Thread-safe. */
#pragma once

#include "format/format.h"

/* Fine enough that no bin of linear values spans more than two codes. */
#define BW_SRGB_BINS 4096

extern struct bw_srgb_tables {
    float linear[256];
    float upper_bound[256];                /* halfway to the next code */
    uint8_t lowest_code[BW_SRGB_BINS + 1]; /* in each bin */
} bw_srgb;

/* Fills the tables once, if the format needs them. */
void bw_srgb_prepare(const struct bw_format *format);

/* `linear` is from 0 to 1. */
static inline int32_t
bw_srgb_encode(float linear)
{
    const int32_t code = bw_srgb.lowest_code[(unsigned)(linear * BW_SRGB_BINS)];
    return code + (linear >= bw_srgb.upper_bound[code]);
}
