/* Random structured programs give what a plain interpreter gives, however they are compiled. */
#include "support/test.h"

#define INVOCATIONS 40

/* Scalars, of which the first starts uniform, then an array. */
#define CELLS 6
#define SCALARS 3
#define FUNCTIONS 3
#define MAX_STATEMENTS 2048
#define CASES 3

enum kind {
    ASSIGN,
    SCATTER,
    CALL,
    BREAK,
    CONTINUE,
    RETURN,
    IF,
    FOR,
    DO,
    SWITCH,
    KIND_COUNT
};
enum flow {
    GOES_ON,
    BREAKS,
    CONTINUES,
    RETURNS
};

struct statement {
    enum kind kind;
    unsigned target, source;
    uint32_t constant;
    struct statement *bodies[CASES], *next;
};

struct program {
    struct test_random random;
    struct statement statements[MAX_STATEMENTS], *functions[FUNCTIONS];
    unsigned count;
};

struct place {
    unsigned function, depth;
    bool in_loop, in_switch;
};

static bool
is_allowed(enum kind kind, struct place place)
{
    return kind == CALL       ? place.function > 0 && place.depth < 2
           : kind == BREAK    ? place.in_loop || place.in_switch
           : kind == CONTINUE ? place.in_loop
           : kind == RETURN   ? place.depth > 1
                              : kind < IF || place.depth < 3;
}

static struct statement *
generate(struct program *p, struct place place, unsigned length)
{
    if (!length || p->count == MAX_STATEMENTS)
        return NULL;

    struct statement *s = &p->statements[p->count++];
    s->kind = test_random_below(&p->random, KIND_COUNT);
    if (!is_allowed(s->kind, place))
        s->kind = ASSIGN;
    s->target = test_random_below(&p->random, s->kind == CALL ? place.function : SCALARS);
    s->source = test_random_below(&p->random, SCALARS);
    s->constant = test_random_below(&p->random, 1000);

    struct place inner = place;
    inner.depth++;
    inner.in_loop |= s->kind == FOR || s->kind == DO;
    inner.in_switch |= s->kind == SWITCH;
    const unsigned bodies = s->kind == SWITCH ? CASES : s->kind == IF ? 2 : s->kind > IF;
    for (unsigned i = 0; i < bodies; i++)
        s->bodies[i] = generate(p, inner, 1 + test_random_below(&p->random, 3));

    /* A jump is either conditional or the end of its list. */
    const bool ends = s->kind >= BREAK && s->kind <= RETURN && s->constant % 4 == 0;
    s->next = ends ? NULL : generate(p, place, length - 1);
    return s;
}

static void print_list(FILE *f, const struct statement *s, unsigned depth);

static void
print_construct(FILE *f, const struct statement *s, const char *pick, unsigned d)
{
    if (s->kind == IF) {
        fprintf(f, "if (%s == 0) {\n", pick);
        print_list(f, s->bodies[0], d + 1);
        fputs("} else {\n", f);
        print_list(f, s->bodies[1], d + 1);
        fputs("}\n", f);
    } else if (s->kind == FOR) {
        fprintf(f, "for (uint n%u = %s; n%u > 0; n%u--) {\n", d, pick, d, d);
        print_list(f, s->bodies[0], d + 1);
        fputs("}\n", f);
    } else if (s->kind == DO) {
        fprintf(f, "{ uint n%u = %s; do {\n", d, pick);
        print_list(f, s->bodies[0], d + 1);
        fprintf(f, "} while (n%u-- > 0); }\n", d);
    } else {
        fprintf(f, "switch (%s) {\n", pick);
        for (unsigned i = 0; i < CASES; i++) {
            fprintf(f, i == s->target ? "default:\n" : "case %uu:\n", i);
            print_list(f, s->bodies[i], d + 1);
        }
        fputs("}\n", f);
    }
}

static void
print_list(FILE *f, const struct statement *s, unsigned depth)
{
    static const char *const jumps[] = {
        [BREAK] = "break", [CONTINUE] = "continue", [RETURN] = "return"};
    for (; s; s = s->next) {
        char pick[64];
        snprintf(pick, sizeof(pick), "(v%u + %uu) %% %uu", s->source, s->constant, CASES);
        if (s->kind == ASSIGN)
            fprintf(f, "v%u = v%u * 5u + (v%u >> 1) + %uu;\n", s->target, s->target, s->source,
                    s->constant);
        else if (s->kind == SCATTER)
            fprintf(f, "v%u ^= ++cells[%s];\n", s->target, pick);
        else if (s->kind == CALL)
            fprintf(f, "f%u(v0, v1, v2);\n", s->target);
        else if (s->kind > RETURN)
            print_construct(f, s, pick, depth);
        else if (s->constant % 4)
            fprintf(f, "if (%s == 0) %s;\n", pick, jumps[s->kind]);
        else
            fprintf(f, "%s;\n", jumps[s->kind]);
    }
}

static char *
print_program(const struct program *p)
{
    char *text;
    size_t size_B;
    FILE *f = open_memstream(&text, &size_B);
    fprintf(f, "layout(local_size_x = %u) in;\nuint cells[%u];\n", INVOCATIONS, CELLS - SCALARS);
    for (unsigned i = 0; i < FUNCTIONS; i++) {
        fprintf(f, "void f%u(inout uint v0, inout uint v1, inout uint v2) {\n", i);
        print_list(f, p->functions[i], 0);
        fputs("}\n", f);
    }
    fprintf(f, R"(
        layout(binding = 0) buffer Out { uint results[][%u]; };
        void main() {
            uint i = gl_LocalInvocationIndex, v0 = gl_NumWorkGroups.x, v1 = i, v2 = i / 16;
            cells = uint[](0, 0, 0);
            f%u(v0, v1, v2);
            results[i] = uint[](v0, v1, v2, cells[0], cells[1], cells[2]);
        })",
            CELLS, FUNCTIONS - 1);
    fclose(f);
    return text;
}

static enum flow interpret(const struct program *p, const struct statement *s, uint32_t *v);

static enum flow
interpret_construct(const struct program *p, const struct statement *s, uint32_t pick, uint32_t *v)
{
    if (s->kind == IF)
        return interpret(p, s->bodies[pick != 0], v);

    enum flow flow = GOES_ON;
    if (s->kind == SWITCH) {
        for (unsigned i = pick; i < CASES && flow == GOES_ON; i++)
            flow = interpret(p, s->bodies[i], v);
        return flow == BREAKS ? GOES_ON : flow;
    }
    for (unsigned n = pick + (s->kind == DO); n > 0 && flow != BREAKS && flow != RETURNS; n--)
        flow = interpret(p, s->bodies[0], v);
    return flow == RETURNS ? RETURNS : GOES_ON;
}

static enum flow
interpret(const struct program *p, const struct statement *s, uint32_t *v)
{
    enum flow flow = GOES_ON;
    for (; s && flow == GOES_ON; s = s->next) {
        const uint32_t pick = (v[s->source] + s->constant) % CASES;
        if (s->kind == ASSIGN)
            v[s->target] = v[s->target] * 5 + (v[s->source] >> 1) + s->constant;
        else if (s->kind == SCATTER)
            v[s->target] ^= ++v[SCALARS + pick];
        else if (s->kind == CALL)
            interpret(p, p->functions[s->target], v);
        else if (s->kind > RETURN)
            flow = interpret_construct(p, s, pick, v);
        else if (s->constant % 4 == 0 || pick == 0)
            flow = (enum flow)(BREAKS + s->kind - BREAK);
    }
    return flow;
}

static void
check_program(struct kit_device *dev, unsigned seed, unsigned flags)
{
    struct program *p = kit_alloc(dev, sizeof(*p));
    p->random.state = seed;
    for (unsigned i = 0; i < FUNCTIONS; i++)
        p->functions[i] = generate(p, (struct place){i}, 3);

    char *source = print_program(p);
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[INVOCATIONS][CELLS]), NULL);
    kit_compute(dev, .source = source, .compile_flags = flags, .bindings = {KIT_STORAGE(out)});

    for (uint32_t i = 0; i < INVOCATIONS; i++) {
        uint32_t cells[CELLS] = {1, i, i / 16};
        interpret(p, p->functions[FUNCTIONS - 1], cells);
        expect(memcmp(cells, &out->u32[(size_t)i * CELLS], sizeof(cells)) == 0,
               "seed %u, invocation %u is wrong in:\n%.3000s", seed, i, source);
    }
    free(source);
}

static const unsigned compile_flags[] = {KIT_SPIRV_1_0, KIT_OPTIMIZE,
                                         KIT_SPIRV_1_6 | KIT_DEBUG_INFO};

/* TEST_SEEDS asks for a longer search. */
TEST_EACH(random_programs_match_an_interpreter, compile_flags)
{
    struct kit_device *dev = kit_open();
    const char *seeds = getenv("TEST_SEEDS");
    const unsigned count = seeds ? strtoul(seeds, NULL, 10) : 12;
    for (unsigned seed = 0; seed < count; seed++)
        check_program(dev, seed, compile_flags[_i]);
}
