#include "shader/quick_link.h"

#include <elf.h>
#include <string.h>
#include <sys/mman.h>

#include "shader/fallback.h"

#define MAX_SECTIONS 32
#define MAX_ALIGNMENT_B 4096
#define NOT_LOADED UINT64_MAX

/* The mapping starts with a jump to the one function outside it that generated code calls. */
struct __attribute__((packed)) fallback_stub {
    uint8_t jump_through_next_word[6];
    uintptr_t target;
};

struct object {
    const char *bytes;
    unsigned section_count;
    Elf64_Shdr sections[MAX_SECTIONS];
    const Elf64_Shdr *symbols;
    uint64_t places_B[MAX_SECTIONS]; /* of each section in the mapping */
    uint64_t mapping_B;
};

static bool
lies_within(uint64_t offset_B, uint64_t size_B, uint64_t total_B)
{
    return offset_B <= total_B && size_B <= total_B - offset_B;
}

static bool
read_sections(struct object *object, const struct bw_binary *binary)
{
    Elf64_Ehdr header;
    if (binary->size_B < sizeof(header))
        return false;
    memcpy(&header, binary->data, sizeof(header));

    const size_t table_B = header.e_shnum * sizeof(Elf64_Shdr);
    if (memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 || header.e_type != ET_REL ||
        header.e_machine != EM_X86_64 || header.e_shnum > MAX_SECTIONS ||
        !lies_within(header.e_shoff, table_B, binary->size_B))
        return false;

    object->bytes = binary->data;
    object->section_count = header.e_shnum;
    memcpy(object->sections, object->bytes + header.e_shoff, table_B);

    for (unsigned i = 0; i < object->section_count; i++) {
        if (!lies_within(object->sections[i].sh_offset, object->sections[i].sh_size,
                         binary->size_B))
            return false;
        if (object->sections[i].sh_type == SHT_SYMTAB)
            object->symbols = &object->sections[i];
    }
    return object->symbols;
}

/* Code and constants share their pages. */
static bool
place_sections(struct object *object)
{
    for (unsigned i = 0; i < object->section_count; i++) {
        const Elf64_Shdr *section = &object->sections[i];
        object->places_B[i] = NOT_LOADED;
        if (!(section->sh_flags & SHF_ALLOC))
            continue;
        if (section->sh_type == SHT_NOBITS || (section->sh_flags & SHF_WRITE) ||
            section->sh_addralign > MAX_ALIGNMENT_B)
            return false;

        object->places_B[i] = bw_align(object->mapping_B, bw_next_pow2(section->sh_addralign));
        object->mapping_B = object->places_B[i] + section->sh_size;
    }
    return object->mapping_B <= INT32_MAX;
}

/* Beyond the table, it is the undefined symbol. */
static Elf64_Sym
symbol_at(const struct object *object, uint64_t index)
{
    Elf64_Sym symbol = {0};
    if (index < object->symbols->sh_size / sizeof(symbol))
        memcpy(&symbol, object->bytes + object->symbols->sh_offset + index * sizeof(symbol),
               sizeof(symbol));
    return symbol;
}

static bool
is_fallback(const struct object *object, Elf64_Sym symbol)
{
    if (symbol.st_shndx != SHN_UNDEF || object->symbols->sh_link >= object->section_count)
        return false;

    const Elf64_Shdr *names = &object->sections[object->symbols->sh_link];
    return lies_within(symbol.st_name, sizeof(BW_FALLBACK_NAME), names->sh_size) &&
           !memcmp(object->bytes + names->sh_offset + symbol.st_name, BW_FALLBACK_NAME,
                   sizeof(BW_FALLBACK_NAME));
}

static uint64_t
place_of(const struct object *object, Elf64_Sym symbol)
{
    if (is_fallback(object, symbol))
        return 0;
    if (symbol.st_shndx >= object->section_count ||
        object->places_B[symbol.st_shndx] == NOT_LOADED ||
        symbol.st_value > object->sections[symbol.st_shndx].sh_size)
        return NOT_LOADED;
    return object->places_B[symbol.st_shndx] + symbol.st_value;
}

static uint64_t
place_of_entry(const struct object *object)
{
    for (uint64_t i = 0; i < object->symbols->sh_size / sizeof(Elf64_Sym); i++) {
        const Elf64_Sym symbol = symbol_at(object, i);
        if (symbol.st_info == ELF64_ST_INFO(STB_GLOBAL, STT_FUNC))
            return place_of(object, symbol);
    }
    return NOT_LOADED;
}

/* Within one object, a call through the PLT is a direct one. */
static bool
relocate(const struct object *object, const Elf64_Shdr *table, char *mapping)
{
    if (table->sh_info >= object->section_count || object->places_B[table->sh_info] == NOT_LOADED)
        return false;

    for (uint64_t i = 0; i < table->sh_size / sizeof(Elf64_Rela); i++) {
        Elf64_Rela relocation;
        memcpy(&relocation, object->bytes + table->sh_offset + i * sizeof(relocation),
               sizeof(relocation));

        const uint32_t type = ELF64_R_TYPE(relocation.r_info);
        const uint64_t target_B =
            place_of(object, symbol_at(object, ELF64_R_SYM(relocation.r_info)));
        if ((type != R_X86_64_PC32 && type != R_X86_64_PLT32) || target_B == NOT_LOADED ||
            !lies_within(relocation.r_offset, sizeof(uint32_t),
                         object->sections[table->sh_info].sh_size))
            return false;

        const uint64_t site_B = object->places_B[table->sh_info] + relocation.r_offset;
        const uint32_t distance_B = target_B + relocation.r_addend - site_B;
        memcpy(mapping + site_B, &distance_B, sizeof(distance_B));
    }
    return true;
}

static bool
fill_mapping(const struct object *object, char *mapping)
{
    *(struct fallback_stub *)mapping =
        (struct fallback_stub){{0xff, 0x25}, (uintptr_t)bw_access_lanes};
    for (unsigned i = 0; i < object->section_count; i++) {
        const Elf64_Shdr *section = &object->sections[i];
        if (object->places_B[i] != NOT_LOADED)
            memcpy(mapping + object->places_B[i], object->bytes + section->sh_offset,
                   section->sh_size);
    }
    for (unsigned i = 0; i < object->section_count; i++) {
        if (object->sections[i].sh_type == SHT_RELA &&
            !relocate(object, &object->sections[i], mapping))
            return false;
    }
    return true;
}

bool
bw_quick_link(const struct bw_binary *binary, struct bw_code *code_out)
{
    struct object object = {.mapping_B = sizeof(struct fallback_stub)};
    if (!read_sections(&object, binary) || !place_sections(&object))
        return false;

    const uint64_t entry_B = place_of_entry(&object);
    if (entry_B == NOT_LOADED)
        return false;

    char *mapping =
        mmap(NULL, object.mapping_B, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED)
        return false;
    if (!fill_mapping(&object, mapping) ||
        mprotect(mapping, object.mapping_B, PROT_READ | PROT_EXEC)) {
        munmap(mapping, object.mapping_B);
        return false;
    }

    *code_out = (struct bw_code){
        .entry = (bw_entry_fn)(uintptr_t)(mapping + entry_B),
        .scratch_B = binary->scratch_B,
        .handle = mapping,
        .mapping_B = object.mapping_B,
    };
    return true;
}
