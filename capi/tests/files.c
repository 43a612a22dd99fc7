/* Loading and saving files, which are written to the current directory, and reading problems back. */
#include "check.h"

static equisel_error load(const char *path, const char *text, equisel_problem **problem) {
    FILE *file = fopen(path, "w");
    CHECK(file != NULL && fputs(text, file) >= 0 && fclose(file) == 0);
    const equisel_error error = equisel_problem_load(path, problem);
    remove(path);
    return error;
}

static void json(void) {
    equisel_problem *p;
    OK(load("segment.json",
            "{\"version\": 1, \"start\": [1, 2],"
            " \"blocks\": [{\"set\": \"box\", \"lower\": [0, 0], \"upper\": [1, null]}],"
            " \"mapping\": {\"type\": \"affine\", \"matrix\": [[1, 1], [1, 1]],"
            "               \"offset\": [-1, -1]},"
            " \"objective\": {\"type\": \"quadratic\", \"diagonal\": [1, 3]}}",
            &p));
    SOLVES_TO(p, 0.75, 0.25);
    OK(equisel_update(p, EQUISEL_MAPPING, EQUISEL_FIELD_MATRIX, VN(2, 2, 2, 2)));
    SOLVES_TO(p, 0.375, 0.125);

    double values[2];
    int64_t count = -1;
    OK(equisel_read_field(p, 0, EQUISEL_FIELD_UPPER, values, 2, &count));
    NEAR(values, 1, INFINITY);
    OK(equisel_read_field(p, EQUISEL_PROBLEM, EQUISEL_FIELD_START, values, 2, &count));
    NEAR(values, 1, 2);
    OK(equisel_read_matrix(p, EQUISEL_OBJECTIVE, NULL, NULL, NULL, NULL, NULL, 0, &count));
    CHECK(count == 0);
}

static void program(void) {
    equisel_problem *p;
    OK(load("plan.mps",
            "NAME plan\nOBJSENSE\n MAX\nROWS\n N profit\n L oven\n L flour\n"
            "COLUMNS\n bread profit 1 oven 1\n cake profit 3 oven 2\n cake flour 4\n"
            "RHS\n rhs oven 5 flour 8\nENDATA\n",
            &p));
    double x[2], values[3];
    const equisel_result result = solve_once(p, x, 2);
    NEAR(x, 1, 2);
    CHECK(result.status == EQUISEL_SOLVED && fabs(result.objective + 7) < 1e-5);

    int64_t variables, blocks, rows, columns, count;
    int32_t maximize, row[3], column[3];
    OK(equisel_read_shape(p, &variables, &blocks, &maximize));
    CHECK(variables == 2 && blocks == 1 && maximize == 1);

    char names[16];
    OK(equisel_read_text(p, EQUISEL_TEXT_VARIABLE_NAMES, NULL, 0, &count));
    CHECK(count == sizeof "bread\0cake");
    OK(equisel_read_text(p, EQUISEL_TEXT_ROW_NAMES, names, sizeof names, &count));
    CHECK(memcmp(names, "oven\0flour", sizeof "oven\0flour") == 0);

    OK(equisel_read_matrix(p, EQUISEL_MAPPING, &rows, &columns, values, row, column, 3, &count));
    CHECK(rows == 2 && columns == 2 && count == 3);
    NEAR(values, 1, 2, 4);
    CHECK(memcmp(row, (int32_t[]){0, 0, 1}, sizeof row) == 0);
    CHECK(memcmp(column, (int32_t[]){0, 1, 1}, sizeof column) == 0);
    REFUSED(INVALID, equisel_update(p, EQUISEL_MAPPING, EQUISEL_FIELD_MATRIX, values, 3));

    OK(equisel_row_violations(p, VN(6, 0), values, 2));
    NEAR(values, 1, 0);
}

static void warnings_follow_the_data(void) {
    equisel_problem *p;
    OK(load("rounded.json",
            "{\"version\": 1, \"blocks\": [{\"set\": \"free\", \"size\": 2}],"
            " \"objective\": {\"type\": \"quadratic\","
            "                 \"matrix\": [[1, 0.66666667], [0.66666667, 0.44444444]]}}",
            &p));
    char text[400];
    int64_t count;
    OK(equisel_read_text(p, EQUISEL_TEXT_WARNINGS, text, sizeof text, &count));
    CHECK(strstr(text, "rounding") != NULL && count == (int64_t)strlen(text) + 1);
    OK(equisel_update(p, EQUISEL_OBJECTIVE, EQUISEL_FIELD_MATRIX, VN(2, 1, 1, 2)));
    OK(equisel_read_text(p, EQUISEL_TEXT_WARNINGS, NULL, 0, &count));
    CHECK(count == 0);
}

static void refusals(void) {
    equisel_problem *p;
    REFUSED(FILE, equisel_problem_load("absent.json", &p));
    SAYS("absent.json");
    CHECK(p == NULL);
    REFUSED(FILE, equisel_problem_load(".", &p));
    REFUSED(INVALID, load("misspelt.json",
                          "{\"version\": 1, \"blocks\": [{\"set\": \"free\", \"size\": 1}],"
                          " \"objectve\": {}}",
                          &p));
    SAYS("objectve");
}

static int32_t push(void *context, double *out, const double *x, int64_t count) {
    (void)context;
    memcpy(out, x, (size_t)count * sizeof *x);
    return 0;
}

static void saving(void) {
    equisel_problem *p = segment(), *again = NULL;
    OK(equisel_set_text(p, EQUISEL_TEXT_VARIABLE_NAMES, "left\0right", 11));
    REFUSED(INVALID, equisel_set_text(p, EQUISEL_TEXT_ROW_NAMES, "unended", 7));
    OK(equisel_set_sense(p, 0, 1));
    equisel_solver *s = new_solver(p, NULL);
    OK(equisel_update(p, EQUISEL_MAPPING, EQUISEL_FIELD_OFFSET, VN(-1 / 3.0, -1 / 3.0)));
    OK(equisel_problem_save(p, "tick.json"));
    double x[2], replayed[2];
    solve(s, x, 2);
    OK(equisel_solver_free(s));

    REFUSED(FILE, equisel_problem_save(p, "absent/tick.json"));
    REFUSED(NULL, equisel_problem_save(p, NULL));
    OK(equisel_set_callback_mapping(p, push, NULL, NULL));
    REFUSED(INVALID, equisel_problem_save(p, "tick.json"));
    SAYS("not a callback");

    OK(equisel_problem_load("tick.json", &again));
    remove("tick.json");
    solve_once(again, replayed, 2);
    NEAR(x, 0.25, 0.25 / 3);
    CHECK(memcmp(x, replayed, sizeof x) == 0);
    char names[11];
    int32_t maximize = -1, rows_must_hold = -1;
    OK(equisel_read_text(again, EQUISEL_TEXT_VARIABLE_NAMES, names, sizeof names, NULL));
    OK(equisel_read_sense(again, &maximize, &rows_must_hold));
    CHECK(memcmp(names, "left\0right", sizeof names) == 0 && maximize == 0 && rows_must_hold == 1);
}

int main(void) {
    json();
    saving();
    program();
    warnings_follow_the_data();
    refusals();
    return failures != 0;
}
