/* All that a test file includes. tests/support/test_harness.c shows the use.
 *
 * Tests register themselves, and each runs in a process of its own. Devices that a test opens have
 * the validation layer on, fail it on any message, and are closed when it ends.
 * `build/tests/test_AREA [PATTERN...]` runs the tests whose "file/name" contains a pattern.
 * TEST_ICD names another driver's manifest; CK_FORK=no keeps a test in reach of a debugger.
 */
#pragma once

#include "kit/kit.h"
#include "support/random.h"
#include "util/macros.h"

#include <check.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* TEST(name) { ... } is one test. TEST_LOOP is `count` tests, told apart by `_i`. */
#define TEST(name) TEST_LOOP(name, 1)
#define TEST_EACH(name, array) TEST_LOOP(name, BW_ARRAY_SIZE(array))
#define TEST_LOOP(name, count)                                                     \
    static void test_##name##_body(int _i);                                        \
    __attribute__((constructor)) static void test_##name##_register(void)          \
    {                                                                              \
        static const TTest test = {#name, test_##name##_body, __FILE__, __LINE__}; \
        test_register(&test, count);                                               \
    }                                                                              \
    static void test_##name##_body(int _i)

void test_register(const TTest *test, int count);

/* Like ck_assert_msg(), which makes a system call each time, but cheap enough for every pixel. */
#define expect(condition, ...) ((condition) ? (void)0 : kit_fail(__VA_ARGS__))

/* These name the first element that differs. Two NaNs are equal; the tolerance is absolute up to a
 * magnitude of 1, and relative beyond. */
#define expect_words(...) test_expect_words(__FILE__, __LINE__, __VA_ARGS__)
#define expect_floats(...) test_expect_floats(__FILE__, __LINE__, __VA_ARGS__)
#define expect_bytes(...) test_expect_bytes(__FILE__, __LINE__, __VA_ARGS__)
#define expect_contains(...) test_expect_contains(__FILE__, __LINE__, __VA_ARGS__)
void test_expect_words(const char *file, int line, const uint32_t *actual, const uint32_t *expected,
                       size_t count);
void test_expect_floats(const char *file, int line, const float *actual, const float *expected,
                        size_t count, double tolerance);
void test_expect_bytes(const char *file, int line, const void *actual, const void *expected,
                       size_t count, int tolerance);
void test_expect_contains(const char *file, int line, const char *text, const char *part);

/* A pixel of an R8G8B8A8 image, as a word. */
#define TEST_RGBA(r, g, b, a) \
    ((uint32_t)(r) | (uint32_t)(g) << 8 | (uint32_t)(b) << 16 | (uint32_t)(a) << 24)

/* This test's own folder, at first empty. It is XDG_CACHE_HOME too. */
const char *test_directory(void);

/* Writes a file below that folder, with the folders that lead to it. */
void test_write_file(const char *name, const char *text);

/* Runs `body` in a new process, where the driver reads its settings anew, and copies `data` back.
 * Call it before this process opens a device. A failure in the child fails the test. */
void test_in_child(void (*body)(void *data), void *data, size_t size_B);

/* Collects what is written to stderr between the two calls; the text lasts until the next. */
void test_stderr_begin(void);
const char *test_stderr_end(void);

/* For the few tests that a sanitizer's own mappings or threads would upset. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define TEST_SANITIZED 1
#elif defined(__has_feature)
#define TEST_SANITIZED (__has_feature(address_sanitizer) || __has_feature(thread_sanitizer))
#else
#define TEST_SANITIZED 0
#endif
