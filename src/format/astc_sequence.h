/* ASTC's integer sequences: values of a range that need not be a power of two. */
#pragma once

#include "format/decode.h"

/* Ranges are numbered in order of size: 0..1, 0..2, 0..3, 0..4, 0..5, 0..7 and on to 0..255. */
#define BW_ASTC_MIN_COLOR_RANGE 4
#define BW_ASTC_MAX_COLOR_RANGE 20

unsigned bw_astc_sequence_bits(unsigned range, unsigned count);

/* Each reads from the lowest bits. Colours come out from 0 to 255, and weights from 0 to 64. */
void bw_astc_read_colors(bw_bits bits, unsigned range, unsigned count, uint8_t *colors);
void bw_astc_read_weights(bw_bits bits, unsigned range, unsigned count, uint8_t *weights);
