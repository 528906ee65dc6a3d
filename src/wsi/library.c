#include "wsi/library.h"

#include <dlfcn.h>
#include <string.h>

bool
bw_library_load(const char *file, const char *names, void *table)
{
    void *library = dlopen(file, RTLD_NOW | RTLD_LOCAL);
    if (!library)
        return false;

    void **symbol = table;
    for (const char *name = names; *name; name += strlen(name) + 1, symbol++) {
        *symbol = dlsym(library, name);
        if (!*symbol) {
            dlclose(library);
            return false;
        }
    }
    return true;
}
