#include "kit/fail.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void (*fail_handler)(const char *file, int line, const char *message);

void
kit_set_fail_handler(void (*handler)(const char *file, int line, const char *message))
{
    fail_handler = handler;
}

void
kit_fail_at(const char *file, int line, const char *format, ...)
{
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);

    if (fail_handler)
        fail_handler(file, line, message);
    fprintf(stderr, "%s:%d: %s\n", file, line, message);
    exit(EXIT_FAILURE);
}

void
kit_check_result(const char *file, int line, const char *call, int result, int expected)
{
    if (result != expected)
        kit_fail_at(file, line, "%s returned %d, not %d", call, result, expected);
}

void *
kit_calloc(size_t size_B)
{
    void *memory = calloc(1, size_B ? size_B : 1);
    if (!memory)
        kit_fail("no memory for %zu bytes", size_B);
    return memory;
}
