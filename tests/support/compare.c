#include "support/test.h"

void
test_expect_words(const char *file, int line, const uint32_t *actual, const uint32_t *expected,
                  size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (actual[i] != expected[i])
            kit_fail_at(file, line, "word %zu is %#x, not %#x", i, actual[i], expected[i]);
    }
}

void
test_expect_floats(const char *file, int line, const float *actual, const float *expected,
                   size_t count, double tolerance)
{
    for (size_t i = 0; i < count; i++) {
        const double got = actual[i], want = expected[i];
        const bool near = isfinite(want) && fabs(got - want) <= tolerance * fmax(1, fabs(want));
        if (!near && got != want && !(isnan(got) && isnan(want)))
            kit_fail_at(file, line, "float %zu is %.9g, not %.9g", i, got, want);
    }
}

void
test_expect_bytes(const char *file, int line, const void *actual, const void *expected,
                  size_t count, int tolerance)
{
    const uint8_t *got = actual, *want = expected;
    for (size_t i = 0; i < count; i++) {
        if (abs(got[i] - want[i]) > tolerance)
            kit_fail_at(file, line, "byte %zu is %u, not %u", i, got[i], want[i]);
    }
}

void
test_expect_contains(const char *file, int line, const char *text, const char *part)
{
    if (!strstr(text, part))
        kit_fail_at(file, line, "\"%s\" is not in \"%s\"", part, text);
}
