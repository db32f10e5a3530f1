/* Two processors that exchange digests, and the second clock. */
#include "expect.h"

static fplc_runtime open_as(const char *dir, uint32_t execution) {
    fplc_config config;
    fplc_execution_config how = {.size = sizeof how, .execution = 99, .seed = 7};
    fplc_runtime runtime;
    FPLC_INIT(config);
    config.flags = FPLC_OPEN_SIMULATE;
    config.project_dir = dir;
    FAILS(fplc_open_with(&config, NULL, &runtime), FPLC_ERR_ARGUMENT, "how");
    FAILS(fplc_open_with(&config, &how, &runtime), FPLC_ERR_ARGUMENT, "how->execution is 99");
    how.execution = execution;
    HOLDS(fplc_open_with(&config, &how, &runtime) == FPLC_OK);
    return runtime;
}

static bool is_faulted(fplc_runtime runtime, const char *cause) {
    fplc_status status;
    FPLC_INIT(status);
    HOLDS(fplc_get_status(runtime, &status) == FPLC_OK);
    return status.state == FPLC_STATE_FAULT && strstr(status.cause, cause) != NULL;
}

int main(int argc, char **argv) {
    const int64_t cycle = 10000000;
    HOLDS(argc == 3);
    fplc_runtime a = open_as(argv[1], FPLC_EXECUTION_NATIVE), b = open_as(argv[1], FPLC_EXECUTION_INTERPRETED);
    fplc_runtime twin = open_as(argv[1], FPLC_EXECUTION_PROJECT);
    uint64_t from_a, from_b;
    uint32_t execution;
    const char *no_native;
    int64_t now = 0;

    HOLDS(fplc_get_execution(twin, &execution, &no_native) == FPLC_OK && execution == FPLC_EXECUTION_TWIN);
    HOLDS(fplc_get_execution(b, &execution, &no_native) == FPLC_OK && execution == FPLC_EXECUTION_INTERPRETED && *no_native == 0);
    for (; now < 100 * cycle; now += cycle) {
        HOLDS(fplc_compute(a, now, &from_a) == FPLC_OK && fplc_compute(b, now, &from_b) == FPLC_OK);
        HOLDS(fplc_release(a, from_b) == FPLC_OK && fplc_release(b, from_a) == FPLC_OK);
    }
    HOLDS(fplc_compute(a, now, &from_a) == FPLC_OK && fplc_compute(b, now + 1, &from_b) == FPLC_OK);
    HOLDS(fplc_release(a, from_b) == FPLC_NONE && is_faulted(a, "digest of the scan differs"));
    HOLDS(fplc_release(b, 0) == FPLC_NONE && is_faulted(b, "no digest"));
    FAILS(fplc_compute(a, now, NULL), FPLC_ERR_ARGUMENT, "digest");

    HOLDS(fplc_check_clock(twin, 0, 5) == FPLC_OK && fplc_check_clock(twin, 1000 * cycle, 1001 * cycle) == FPLC_OK);
    HOLDS(!is_faulted(twin, ""));
    HOLDS(fplc_check_clock(twin, 1000 * cycle, 3000 * cycle) == FPLC_OK && is_faulted(twin, "second clock"));
    HOLDS(fplc_close(a) == FPLC_OK && fplc_close(b) == FPLC_OK && fplc_close(twin) == FPLC_OK);
    return 0;
}
