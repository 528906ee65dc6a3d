/* Libraries that the driver can do without, loaded on first use. */
#pragma once

#include "util/macros.h"

/* For a struct with a pointer to each symbol in a list of the form `LIST(X) X(one) X(two)`:
 *
 *   static struct { LIST(BW_SYMBOL_MEMBER) } table;
 *   bw_library_load("libname.so.1", LIST(BW_SYMBOL_NAME), &table);
 */
#define BW_SYMBOL_MEMBER(name) __typeof__(name) *name;
#define BW_SYMBOL_NAME(name) #name "\0"

/* False if the library or a symbol is missing. The library stays loaded for good. */
bool bw_library_load(const char *file, const char *names, void *table);
