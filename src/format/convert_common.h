/* Rows of the common formats, a whole texel at a time. Both return false for any other format. */
#pragma once

#include "format/format.h"

bool bw_unpack_common(const struct bw_format *format, const void *packed, VkClearColorValue *texels,
                      uint32_t count);
bool bw_pack_common(const struct bw_format *format, const VkClearColorValue *texels, void *packed,
                    uint32_t count);
