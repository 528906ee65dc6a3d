#include "format/srgb.h"

#include <math.h>
#include <pthread.h>

struct bw_srgb_tables bw_srgb;

static float
srgb_to_linear(double x)
{
    return (float)(x <= 0.04045 ? x / 12.92 : pow((x + 0.055) / 1.055, 2.4));
}

static void
fill_srgb_tables(void)
{
    for (unsigned code = 0; code < 256; code++) {
        bw_srgb.linear[code] = srgb_to_linear(code / 255.0);
        bw_srgb.upper_bound[code] = srgb_to_linear((code + 0.5) / 255);
    }
    for (unsigned bin = 0, code = 0; bin <= BW_SRGB_BINS; bin++) {
        code += (float)bin / BW_SRGB_BINS >= bw_srgb.upper_bound[code];
        bw_srgb.lowest_code[bin] = code;
    }
}

void
bw_srgb_prepare(const struct bw_format *format)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (format->numeric == BW_SRGB)
        pthread_once(&once, fill_srgb_tables);
}
