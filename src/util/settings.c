#include "util/settings.h"

#include <ctype.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "util/log.h"
#include "util/maxima.h"

#define PREFIX "BINDWEED_"
#define MAX_VALUE_B 128
#define MIB (1ull << 20)

/* A word and what it stands for. Lists end with a null word. */
struct word {
    const char *text;
    uint64_t value;
};

static const struct word no_unit[] = {{"", 1}, {0}};
static const struct word size_units[] = {
    {"", 1},     {"b", 1},     {"k", 1 << 10},   {"kb", 1 << 10},   {"kib", 1 << 10},   {"m", MIB},
    {"mb", MIB}, {"mib", MIB}, {"g", MIB << 10}, {"gb", MIB << 10}, {"gib", MIB << 10}, {0},
};
static const struct word time_units[] = {{"", 1000}, {"ms", 1}, {"s", 1000}, {"min", 60000}, {0}};
static const struct word switches[] = {
    {"0", 0},  {"off", 0}, {"no", 0},   {"false", 0}, {"1", 1},
    {"on", 1}, {"yes", 1}, {"true", 1}, {0},
};

static bool
parse_word(const char *text, const struct word *words, uint64_t *value)
{
    for (; words->text; words++) {
        if (!strcmp(text, words->text)) {
            *value = words->value;
            return true;
        }
    }
    return false;
}

static bool
is_off(const char *text)
{
    uint64_t on;
    return parse_word(text, switches, &on) && !on;
}

/* A decimal number and a unit, whose product lies between `low` and `high`. Not by strtod(), which
 * follows the application's locale. Writes `value` only on success. */
static bool
parse_quantity(const char *text, const struct word *units, uint64_t low, uint64_t high,
               uint64_t *value)
{
    uint64_t digits = 0, scale = 1, unit;
    const char *start = text;
    for (bool fraction = false; isdigit(*text) || (*text == '.' && !fraction); text++) {
        if (*text == '.') {
            fraction = true;
        } else {
            digits = digits * 10 + (*text - '0');
            scale *= fraction ? 10 : 1;
        }
    }
    if (!isdigit(*start) || text - start > 18 || !parse_word(text, units, &unit) ||
        (unit == 1 && scale > 1) || __builtin_mul_overflow(digits, unit, &digits))
        return false;
    if (digits / scale < low || digits / scale > high)
        return false;
    *value = digits / scale;
    return true;
}

static bool
parse_count(const char *text, unsigned high, unsigned *count)
{
    uint64_t value;
    if (!parse_quantity(text, no_unit, 1, high, &value))
        return false;
    *count = value;
    return true;
}

static bool
parse_threads(char *text, struct bw_settings *settings)
{
    return parse_count(text, BW_MAX_THREADS, &settings->threads);
}

static bool
parse_devices(char *text, struct bw_settings *settings)
{
    return parse_count(text, BW_MAX_DEVICES, &settings->devices);
}

static bool
parse_isa(char *text, struct bw_settings *settings)
{
    static const struct word isas[] = {
        {"sse2", BW_ISA_BASE}, {"avx2", BW_ISA_AVX2}, {"avx512", BW_ISA_AVX512}, {0}};
    uint64_t isa;
    if (!parse_word(text, isas, &isa))
        return false;
    settings->isa_cap = isa;
    return true;
}

static bool
parse_check(char *text, struct bw_settings *settings)
{
    settings->strict = !strcmp(text, "strict");
    return settings->strict || is_off(text);
}

static bool
parse_heap_size(char *text, struct bw_settings *settings)
{
    return parse_quantity(text, size_units, MIB, UINT64_MAX, &settings->heap_size_B);
}

static bool
parse_timeout(char *text, struct bw_settings *settings)
{
    return is_off(text) || parse_quantity(text, time_units, 1, UINT32_MAX, &settings->timeout_ms);
}

static bool
parse_cache(char *text, struct bw_settings *settings)
{
    uint64_t on;
    if (!parse_word(text, switches, &on))
        return parse_quantity(text, size_units, 1 << 10, UINT64_MAX, &settings->cache_size_B);
    if (!on)
        settings->cache_size_B = 0;
    return true;
}

static bool
parse_perf_map(char *text, struct bw_settings *settings)
{
    uint64_t on = 0;
    const bool valid = parse_word(text, switches, &on);
    settings->perf_map = on;
    return valid;
}

static bool
parse_dump(char *text, struct bw_settings *settings)
{
    static const struct word dumps[] = {
        {"ir", BW_DUMP_IR},
        {"passes", BW_DUMP_PASSES},
        {"llvm", BW_DUMP_LLVM},
        {"asm", BW_DUMP_ASM},
        {"off", 0},
        {0},
    };
    uint32_t all = 0;
    while (text) {
        uint64_t dump;
        if (!parse_word(strsep(&text, ","), dumps, &dump))
            return false;
        all |= dump;
    }
    settings->dump = all;
    return true;
}

/* A path keeps its case and its inner spaces. */
static void
read_frames_dir(const char *text, struct bw_settings *settings)
{
    static char path[PATH_MAX];
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length && strchr(" \t\n", text[length - 1]))
        length--;

    if (length >= sizeof(path)) {
        bw_log("ignoring " PREFIX "FRAMES: the path is too long");
    } else if (length) {
        memcpy(path, text, length);
        path[length] = '\0';
        settings->frames_dir = path;
    }
}

static const struct setting {
    const char *name;
    /* Takes the value in lower case and without spaces. Changes nothing if it is not valid. */
    bool (*parse)(char *text, struct bw_settings *settings);
    const char *expected;
} known_settings[] = {
    {"THREADS", parse_threads, "a number from 1 to 256"},
    {"ISA", parse_isa, "sse2, avx2 or avx512"},
    {"DEVICES", parse_devices, "a number from 1 to 4"},
    {"CHECK", parse_check, "strict or off"},
    {"HEAP_SIZE", parse_heap_size, "a size of 1M or more, such as 256M or 2G"},
    {"TIMEOUT", parse_timeout, "a time such as 30, 30s or 500ms, or off"},
    {"CACHE", parse_cache, "a size of 1K or more, such as 256M or 2G, or off"},
    {"PERF_MAP", parse_perf_map, "on or off"},
    {"DUMP", parse_dump, "any of ir, passes, llvm and asm, with commas"},
};

/* Returns false if the value is too long to be right. */
static bool
normalise(const char *value, char text[MAX_VALUE_B])
{
    size_t length = 0;
    for (; *value && length < MAX_VALUE_B - 1; value++) {
        if (!strchr(" \t\r\n", *value))
            text[length++] = (char)(*value >= 'A' && *value <= 'Z' ? *value - 'A' + 'a' : *value);
    }
    text[length] = '\0';
    return !*value;
}

/* Returns the value if `variable`, which is "NAME=value", has this name. */
static const char *
value_of(const char *variable, const char *name)
{
    const size_t length = strlen(name);
    return !strncmp(variable, name, length) && variable[length] == '=' ? variable + length + 1
                                                                       : NULL;
}

static void
read_variable(const char *variable, struct bw_settings *settings)
{
    const char *frames_dir = value_of(variable, "FRAMES");
    if (frames_dir) {
        read_frames_dir(frames_dir, settings);
        return;
    }

    for (size_t i = 0; i < BW_ARRAY_SIZE(known_settings); i++) {
        const struct setting *setting = &known_settings[i];
        const char *value = value_of(variable, setting->name);
        if (!value)
            continue;
        char text[MAX_VALUE_B];
        if (!normalise(value, text) || (*text && !setting->parse(text, settings)))
            bw_log("ignoring " PREFIX "%s: expected %s", variable, setting->expected);
        return;
    }
    bw_log("ignoring " PREFIX "%s: there is no such setting", variable);
}

void
bw_settings_read(struct bw_settings *settings)
{
    *settings = (struct bw_settings){
        .threads = BW_MIN(bw_cpu_count(), BW_MAX_THREADS),
        .isa_cap = BW_ISA_AVX512,
        .devices = 1,
        .cache_size_B = 256 * MIB,
    };
    for (char **variable = environ; variable && *variable; variable++) {
        if (!strncmp(*variable, PREFIX, strlen(PREFIX)))
            read_variable(*variable + strlen(PREFIX), settings);
    }
}

static struct bw_settings process_settings;

static void
read_process_settings(void)
{
    bw_settings_read(&process_settings);
}

const struct bw_settings *
bw_settings(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_process_settings);
    return &process_settings;
}
