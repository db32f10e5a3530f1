/* Each test is a program that takes a project and an empty folder, and exits with 1 at its first failure. */
#define _POSIX_C_SOURCE 200809L
#define _XOPEN_SOURCE 700
#include <fplc.h>
#include <stdio.h>
#include <stdlib.h>

#define MS INT64_C(1000000)

#define HOLDS(condition)                                                                                  \
    do {                                                                                                  \
        if (!(condition)) {                                                                               \
            printf("%s:%d: not %s; last error: %s\n", __FILE__, __LINE__, #condition, fplc_last_error()); \
            exit(1);                                                                                      \
        }                                                                                                 \
    } while (0)
#define OK(call) HOLDS((call) == FPLC_OK)
#define FAILS(call, result, words) HOLDS((call) == (result) && strstr(fplc_last_error(), words))

static inline fplc_runtime open_project(const char *project_dir, const char *state_dir) {
    fplc_runtime runtime;
    fplc_config config;
    FPLC_INIT(config);
    config.project_dir = project_dir;
    config.state_dir = state_dir;
    OK(fplc_open(&config, &runtime));
    return runtime;
}

static inline fplc_command command_for(uint32_t action, const char *target, int64_t integer, double real) {
    fplc_command command;
    FPLC_INIT(command);
    command.action = action;
    command.target = target;
    command.integer = integer;
    command.real = real;
    return command;
}

static inline fplc_result apply(fplc_runtime runtime, uint32_t action, const char *target, int64_t integer, double real) {
    fplc_command command = command_for(action, target, integer, real);
    return fplc_apply(runtime, &command);
}

static inline fplc_sample read_path(fplc_runtime runtime, const char *path) {
    fplc_signal signal;
    fplc_sample sample;
    OK(fplc_signal_find(runtime, path, &signal));
    OK(fplc_signal_read(signal, &sample));
    return sample;
}
