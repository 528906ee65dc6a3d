/* The table and the array, against plain arrays. */
#include "support/test.h"

#include "util/array.h"
#include "util/table.h"

TEST(the_table_agrees_with_a_model)
{
    enum {
        KEYS = 500
    };
    static char values[7];
    void *model[KEYS] = {0};
    size_t count = 0;
    struct bw_table table = {0};
    struct test_random random = {1};

    for (unsigned step = 0; step < 100000; step++) {
        const uint32_t index = test_random_below(&random, KEYS);
        const struct bw_hash key = {index / 20, index % 20};
        expect(bw_table_find(&table, key) == model[index], "step %u finds a wrong value", step);
        count -= model[index] != NULL;
        if (test_random_below(&random, 2)) {
            model[index] = &values[step % sizeof(values)];
            expect(bw_table_insert(&table, key, model[index]), "out of memory");
            count++;
        } else {
            expect(bw_table_remove(&table, key) == model[index], "step %u removes a wrong value",
                   step);
            model[index] = NULL;
        }
        expect(table.count == count, "step %u leaves a wrong count", step);
    }
    bw_table_finish(&table);
}

TEST(the_array_keeps_its_items_through_growth_and_failure)
{
    struct bw_array array = {0};
    for (uint32_t i = 0; i < 1000; i++)
        *bw_array_push(&array, uint32_t) = i * 3;
    ck_assert_ptr_null(bw_array_grow(&array, SIZE_MAX - 8));
    ck_assert_uint_eq(bw_array_count(&array, uint32_t), 1000);
    for (uint32_t i = 0; i < 1000; i++)
        expect(*bw_array_at(&array, uint32_t, i) == i * 3, "item %u changed", i);
    bw_array_finish(&array);
}
