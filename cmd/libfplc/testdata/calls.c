/* calls PROJECT NAME COUNT prints the nanoseconds that one call takes, from C. */
#include <fplc.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MANY = 100 };

static fplc_runtime runtime;
static fplc_image rack;
static fplc_signal signals[MANY];
static fplc_sample samples[MANY];
static uint8_t image[64];
static int64_t now;

static fplc_result empty(void) { return fplc_fsoe_pdu_size(1) == 0; }
static fplc_result read_one(void) { return fplc_signal_read(signals[0], samples); }
static fplc_result read_many(void) { return fplc_signal_read_many(signals, samples, MANY); }

static fplc_result cycle(void) {
    return fplc_image_set_inputs(rack, image, sizeof image) | fplc_scan(runtime, now += 1000) | fplc_image_get_outputs(rack, image, sizeof image);
}

static double seconds(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + t.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
    static const struct { const char *name; fplc_result (*call)(void); } calls[] = {
        {"empty", empty}, {"read", read_one}, {"read100", read_many}, {"cycle", cycle}};
    fplc_config config = {sizeof config, 0, argv[1], NULL};
    fplc_result failed = argc != 4 || fplc_open(&config, &runtime) || fplc_image_find(runtime, "rack", &rack) || cycle();
    for (int i = 0; i < MANY; i++)
        failed |= fplc_signal_find(runtime, "io.estop", &signals[i]);

    for (size_t i = 0; !failed && i < sizeof calls / sizeof *calls; i++) {
        if (strcmp(argv[2], calls[i].name) != 0)
            continue;
        long count = atol(argv[3]);
        double start = seconds();
        for (long n = 0; n < count; n++)
            failed |= calls[i].call();
        printf("%f", (seconds() - start) * 1e9 / count);
    }
    fputs(fplc_last_error(), stderr);
    return failed != 0;
}
