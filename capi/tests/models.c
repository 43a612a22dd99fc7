/* Every set, mapping and objective gives the answer worked out by hand, and follows its updates. */
#include "check.h"

static void update(equisel_problem *p, int64_t part, equisel_field field, const double *values,
                   int count) {
    double read[16];
    int64_t read_count = 0;
    OK(equisel_update(p, part, field, values, count));
    if (field != EQUISEL_FIELD_MATRIX) {
        OK(equisel_read_field(p, part, field, read, 16, &read_count));
        CHECK(read_count == count && near(read, values, count, 0));
    }
}

#define UPDATE(p, part, field, ...) update(p, part, EQUISEL_FIELD_##field, VN(__VA_ARGS__))

static int is_kind(equisel_problem *p, int64_t part, const char *want) {
    const char *kind = "";
    OK(equisel_read_part(p, part, &kind, NULL));
    return strcmp(kind, want) == 0;
}

/* With F = 0 this makes the answer the projection of (3, -4). */
static equisel_problem *nearest(void) {
    equisel_problem *p = new_problem();
    OK(equisel_set_quadratic(p, NULL, V(1, 1), V(-3, 4), 2, 0));
    CHECK(is_kind(p, EQUISEL_MAPPING, "zero") && is_kind(p, EQUISEL_OBJECTIVE, "quadratic"));
    return p;
}

static void sets(void) {
    equisel_problem *p = nearest();
    OK(equisel_add_free(p, 1));
    OK(equisel_add_nonnegative(p, 1));
    SOLVES_TO(p, 3, 0);

    OK(equisel_add_box(p = nearest(), 2, V(0, -1), V(1, 1)));
    SOLVES_TO(p, 1, -1);
    UPDATE(p, 0, UPPER, 2, 2);
    UPDATE(p, 0, LOWER, -2, -2);
    SOLVES_TO(p, 2, -2);
    OK(equisel_update_bounds(p, 0, V(5, 5), VN(6, 6)));
    SOLVES_TO(p, 5, 5);

    OK(equisel_add_simplex(p = nearest(), 2, 1));
    SOLVES_TO(p, 1, 0);
    UPDATE(p, 0, TOTAL, 9);
    SOLVES_TO(p, 8, 1);
    CHECK(is_kind(p, 0, "simplex"));

    OK(equisel_add_ball(p = nearest(), 2, V(0, 0), 1));
    SOLVES_TO(p, 0.6, -0.8);
    UPDATE(p, 0, CENTER, 3, 0);
    UPDATE(p, 0, RADIUS, 2);
    SOLVES_TO(p, 3, -2);
    CHECK(is_kind(p, 0, "ball"));

    OK(equisel_add_l1_ball(p = nearest(), 2, V(0, 0), 3));
    SOLVES_TO(p, 1, -2);
    UPDATE(p, 0, CENTER, 3, 0);
    UPDATE(p, 0, RADIUS, 1);
    SOLVES_TO(p, 3, -1);
    CHECK(is_kind(p, 0, "l1_ball"));

    OK(equisel_add_halfspace(p = nearest(), 2, V(3, -3), 3));
    SOLVES_TO(p, 0, -1);
    UPDATE(p, 0, OFFSET, 9);
    SOLVES_TO(p, 1, -2);
    UPDATE(p, 0, NORMAL, 0, -9);
    SOLVES_TO(p, 3, -1);
    CHECK(is_kind(p, 0, "halfspace"));

    OK(equisel_add_box_hyperplane(p = nearest(), 2, V(-9, -2), V(9, 9), V(1, 1), 0));
    SOLVES_TO(p, 2, -2);
    UPDATE(p, 0, OFFSET, 1);
    UPDATE(p, 0, LOWER, -9, -9);
    SOLVES_TO(p, 4, -3);
    UPDATE(p, 0, NORMAL, 0, -1);
    SOLVES_TO(p, 3, -1);
    CHECK(is_kind(p, 0, "box_hyperplane"));

    OK(equisel_add_second_order_cone(p = nearest(), 2));
    SOLVES_TO(p, 3.5, -3.5);
    CHECK(is_kind(p, 0, "second_order_cone"));
}

static void objectives(void) {
    equisel_problem *p = segment();
    UPDATE(p, EQUISEL_OBJECTIVE, DIAGONAL, 1, 1);
    UPDATE(p, EQUISEL_OBJECTIVE, LINEAR, 0.2, 0);
    UPDATE(p, EQUISEL_OBJECTIVE, CONSTANT, 5);
    double x[2];
    const equisel_result result = solve_once(p, x, 2);
    NEAR(x, 0.4, 0.6);
    NEAR(&result.objective, 5.34);

    OK(equisel_set_quadratic(p, DENSE(2, 2, 2, 1, 1, 4), NULL, NULL, 2, 0));
    SOLVES_TO(p, 0.75, 0.25);
    UPDATE(p, EQUISEL_OBJECTIVE, MATRIX, 4, 1, 1, 2);
    SOLVES_TO(p, 0.25, 0.75);

    OK(equisel_set_l1(p, VN(1, 2)));
    SOLVES_TO(p, 1, 0);
    UPDATE(p, EQUISEL_OBJECTIVE, WEIGHTS, 2, 1);
    SOLVES_TO(p, 0, 1);
    CHECK(is_kind(p, EQUISEL_OBJECTIVE, "l1"));

    OK(equisel_set_max_affine(p, DENSE(2, 2, 1, 0, 0, 4), VN(0, 0)));
    SOLVES_TO(p, 0.8, 0.2);
    UPDATE(p, EQUISEL_OBJECTIVE, MATRIX, 1, 0, 0, 1);
    UPDATE(p, EQUISEL_OBJECTIVE, OFFSET, 0.4, 0);
    SOLVES_TO(p, 0.3, 0.7);
    CHECK(is_kind(p, EQUISEL_OBJECTIVE, "max_affine"));

    OK(equisel_set_entropy(p, VN(1, 4)));
    SOLVES_TO(p, 0.2, 0.8);
    UPDATE(p, EQUISEL_OBJECTIVE, REFERENCE, 3, 2);
    SOLVES_TO(p, 0.6, 0.4);
    CHECK(is_kind(p, EQUISEL_OBJECTIVE, "entropy"));
}

static void mappings(void) {
    equisel_problem *p = segment();
    const equisel_matrix shuffled = {
        2, 2, 5, V(1, 0.5, 1, 1, 0.5), (int32_t[]){1, 0, 0, 1, 0}, (int32_t[]){1, 0, 1, 0, 0},
    };
    OK(equisel_set_affine(p, &shuffled, VN(-1, -1)));
    SOLVES_TO(p, 0.75, 0.25);
    UPDATE(p, EQUISEL_MAPPING, MATRIX, 4, 1, 2, 2, 0); /* now x1 + 2 x2 = 0.7 */
    UPDATE(p, EQUISEL_MAPPING, OFFSET, -0.7, -1.4);
    SOLVES_TO(p, 0.3, 0.2);

    OK(equisel_set_constraints(p, DENSE(1, 2, 1, 1), V(1), VN(INFINITY)));
    SOLVES_TO(p, 0.75, 0.25);
    UPDATE(p, EQUISEL_MAPPING, LOWER, 0.7);
    UPDATE(p, EQUISEL_MAPPING, MATRIX, 1, 2);
    SOLVES_TO(p, 0.3, 0.2);
}

/* Two firms of equal cost c at one node each sell (alpha - c)/(3 beta). */
static void cournot(void) {
    equisel_problem *p = new_problem();
    for (int firm = 0; firm < 2; firm++) {
        OK(equisel_add_box_hyperplane(p, 2, V(0, 0), V(5, INFINITY), V(1, -1), 0));
    }
    OK(equisel_set_cournot(p, 2, 1, V(1, 1), V(4), V(1), 1));
    OK(equisel_set_total_cost(p));
    SOLVES_TO(p, 1, 1, 1, 1);
    UPDATE(p, EQUISEL_MAPPING, COST, 2, 2);
    UPDATE(p, EQUISEL_MAPPING, ALPHA, 5);
    UPDATE(p, EQUISEL_MAPPING, BETA, 2);
    SOLVES_TO(p, 0.5, 0.5, 0.5, 0.5);
    CHECK(is_kind(p, EQUISEL_MAPPING, "cournot") && is_kind(p, EQUISEL_OBJECTIVE, "total_cost"));
    REFUSED(INVALID, equisel_set_cournot(p, 2, 1, V(1, 1), V(9), V(1), 1));

    char warning[200] = "";
    OK(equisel_set_cournot(p = new_problem(), 2, 1, V(1, 1), V(4), V(1), 4));
    OK(equisel_read_text(p, EQUISEL_TEXT_WARNINGS, warning, sizeof warning, NULL));
    CHECK(strstr(warning, "monoton") != NULL);
}

int main(void) {
    sets();
    objectives();
    mappings();
    cournot();
    return failures != 0;
}
