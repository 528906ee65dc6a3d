/* Linear algebra. */
#include "shader/spirv/translator.h"

/* A vector counts as one column. */
struct matrix {
    unsigned column_count;
    struct spv_vector columns[SPV_MAX_COMPONENTS];
};

static unsigned
row_count(const struct matrix *m)
{
    return m->columns[0].count;
}

/* An operand with the result's component type. */
static struct matrix
matrix_operand(struct spv *t, unsigned operand)
{
    const struct spv_value value = spv_value(t, operand);
    const struct spv_type *type = value.type;
    spv_require(t, ir_type_is_float(type->scalar) && type->scalar == t->at.type->scalar,
                "%%%u has the wrong type", spv_word(t, operand));

    struct matrix m = {type->kind == SPV_MATRIX ? type->length : 1};
    const unsigned rows = type->scalar_count / m.column_count;
    for (unsigned c = 0; c < m.column_count; c++) {
        m.columns[c].count = rows;
        for (unsigned r = 0; r < rows; r++)
            m.columns[c].c[r] = spv_flush(t, value.scalars[c * rows + r]);
    }
    return m;
}

static void
define_matrix(struct spv *t, const struct matrix *m)
{
    ir_val scalars[SPV_MAX_COMPONENTS * SPV_MAX_COMPONENTS];
    unsigned count = 0;
    for (unsigned c = 0; c < m->column_count; c++) {
        for (unsigned r = 0; r < row_count(m); r++)
            scalars[count++] = m->columns[c].c[r];
    }
    spv_define(t, scalars, count);
}

static struct matrix
transposed(struct matrix m)
{
    struct matrix result = {row_count(&m)};
    for (unsigned r = 0; r < row_count(&m); r++) {
        result.columns[r].count = m.column_count;
        for (unsigned c = 0; c < m.column_count; c++)
            result.columns[r].c[c] = m.columns[c].c[r];
    }
    return result;
}

ir_val
spv_dot(struct ir_builder *b, const struct spv_vector *x, const struct spv_vector *y)
{
    ir_val sum = ir_fmul(b, x->c[0], y->c[0]);
    for (unsigned i = 1; i < x->count; i++) {
        sum = b->exact ? ir_fadd(b, sum, ir_fmul(b, x->c[i], y->c[i]))
                       : ir_ffma(b, x->c[i], y->c[i], sum);
    }
    return sum;
}

enum product_form {
    LEFT_IS_ROW = 1 << 0,
    RIGHT_IS_ROW = 1 << 1,
};

/* The rule's argument is an enum product_form. */
static void
multiply(struct spv *t)
{
    const unsigned form = t->at.rule->argument;
    const struct matrix left = matrix_operand(t, 0), right = matrix_operand(t, 1);
    const struct matrix rows = form & LEFT_IS_ROW ? left : transposed(left);
    const struct matrix columns = form & RIGHT_IS_ROW ? transposed(right) : right;
    spv_require(t, row_count(&rows) == row_count(&columns), "the operands' sizes do not agree");

    struct matrix product = {columns.column_count};
    for (unsigned c = 0; c < columns.column_count; c++) {
        product.columns[c].count = rows.column_count;
        for (unsigned r = 0; r < rows.column_count; r++)
            product.columns[c].c[r] = spv_dot(t->b, &rows.columns[r], &columns.columns[c]);
    }
    define_matrix(t, &product);
}

static void
scale(struct spv *t)
{
    struct matrix m = matrix_operand(t, 0);
    ir_val factor = spv_scalar(t, 1, 1 << t->at.type->scalar);
    for (unsigned c = 0; c < m.column_count; c++) {
        for (unsigned r = 0; r < row_count(&m); r++)
            m.columns[c].c[r] = ir_fmul(t->b, m.columns[c].c[r], factor);
    }
    define_matrix(t, &m);
}

static void
transpose(struct spv *t)
{
    const struct matrix m = transposed(matrix_operand(t, 0));
    define_matrix(t, &m);
}

/* The determinant of the columns and rows in two bit sets. Repeated minors merge in the builder. */
static ir_val
minor(struct ir_builder *b, const struct matrix *m, unsigned columns, unsigned rows)
{
    const unsigned column = __builtin_ctz(columns), other_columns = columns & (columns - 1);
    ir_val sum = NULL;
    bool subtracts = false;

    bw_foreach_bit(row, rows) {
        ir_val term = m->columns[column].c[row];
        if (other_columns)
            term = ir_fmul(b, term, minor(b, m, other_columns, rows & ~(1u << row)));
        sum = !sum ? term : subtracts ? ir_fsub(b, sum, term) : ir_fadd(b, sum, term);
        subtracts = !subtracts;
    }
    return sum;
}

static struct matrix
square_operand(struct spv *t)
{
    const struct matrix m = matrix_operand(t, 0);
    spv_require(t, m.column_count > 1 && m.column_count == row_count(&m), "not a square matrix");
    return m;
}

void
spv_determinant(struct spv *t)
{
    const struct matrix m = square_operand(t);
    const unsigned all = bw_bit_mask(m.column_count);
    spv_define_scalar(t, minor(t->b, &m, all, all));
}

void
spv_matrix_inverse(struct spv *t)
{
    struct ir_builder *b = t->b;
    const struct matrix m = square_operand(t);
    const unsigned all = bw_bit_mask(m.column_count);
    ir_val determinant = minor(b, &m, all, all);
    ir_val reciprocal = ir_fdiv(b, ir_float(b, determinant->type, 1), determinant);

    struct matrix inverse = m;
    for (unsigned c = 0; c < m.column_count; c++) {
        for (unsigned r = 0; r < m.column_count; r++) {
            ir_val cofactor = minor(b, &m, all & ~(1u << r), all & ~(1u << c));
            if ((c + r) % 2)
                cofactor = ir_fneg(b, cofactor);
            inverse.columns[c].c[r] = ir_fmul(b, cofactor, reciprocal);
        }
    }
    define_matrix(t, &inverse);
}

const struct spv_rule spv_matrix_rules[] = {
    {SpvOpVectorTimesScalar, SPV_MATH, scale},
    {SpvOpMatrixTimesScalar, SPV_MATH, scale},
    {SpvOpDot, SPV_MATH, multiply, LEFT_IS_ROW},
    {SpvOpVectorTimesMatrix, SPV_MATH, multiply, LEFT_IS_ROW},
    {SpvOpMatrixTimesVector, SPV_MATH, multiply, 0},
    {SpvOpMatrixTimesMatrix, SPV_MATH, multiply, 0},
    {SpvOpOuterProduct, SPV_MATH, multiply, RIGHT_IS_ROW},
    {SpvOpTranspose, SPV_PURE, transpose},
    {0},
};
