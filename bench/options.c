#include "options.h"

#include <stdlib.h>
#include <string.h>

static char **options;

void
options_init(char **arguments)
{
    options = arguments;
}

const char *
option_text(const char *key)
{
    const size_t length = strlen(key);
    for (char **pair = options; *pair; pair++) {
        if (strncmp(*pair, key, length) == 0 && (*pair)[length] == '=')
            return *pair + length + 1;
    }
    return NULL;
}

double
option(const char *key, double otherwise)
{
    const char *text = option_text(key);
    return text ? strtod(text, NULL) : otherwise;
}
