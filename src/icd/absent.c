/* A weak default that lets the driver load without the compiler. */
#include "util/hash.h"

__attribute__((weak)) struct bw_hash
bw_compiler_identity(void)
{
    return (struct bw_hash){0};
}
