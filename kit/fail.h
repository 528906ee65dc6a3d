/* How the kit gives up. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KIT_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Prints the message and exits, unless a handler takes over. */
#define kit_fail(...) kit_fail_at(__FILE__, __LINE__, __VA_ARGS__)
__attribute__((noreturn, format(printf, 3, 4))) void kit_fail_at(const char *file, int line,
                                                                 const char *format, ...);
void kit_set_fail_handler(void (*handler)(const char *file, int line, const char *message));

/* Fails unless a Vulkan call returns `expected`, or VK_SUCCESS. */
#define KIT_RETURNS(expected, call) kit_check_result(__FILE__, __LINE__, #call, call, expected)
#define KIT_OK(call) kit_check_result(__FILE__, __LINE__, #call, call, 0)
void kit_check_result(const char *file, int line, const char *call, int result, int expected);

/* Zeroed memory for free(). */
void *kit_calloc(size_t size_B);
