/* What a project gives through the library: values, images, events and state. */
#include "expect.h"

static void images(fplc_runtime runtime) {
    /* F-Parameters 1, 100 and 150 ms, at octet 2 of the record. */
    static const uint8_t addresses[] = {0, 1, 0, 100, 0, 150};
    uint8_t inputs[16] = {0}, outputs[16] = {0};
    fplc_image rack;
    fplc_image_info info = {.size = sizeof info};
    fplc_slot_info io = {.size = sizeof io}, panel = io;
    fplc_record record = {.size = sizeof record};
    OK(fplc_image_find(runtime, "rack", &rack));
    OK(fplc_image_get_info(rack, &info));
    OK(fplc_image_get_slot(rack, 0, &io));
    OK(fplc_image_get_slot(rack, 1, &panel));
    HOLDS(info.slots == 2 && info.input_size == io.input_size + 1 && io.slot == 3 && !io.plain);
    HOLDS(panel.plain && strcmp(panel.name, "panel") == 0 && panel.output_offset == io.output_size);
    OK(fplc_image_get_startup_record(rack, 0, 0, &record));
    HOLDS(record.kind == FPLC_RECORD_WRITE && memcmp(record.data + 2, addresses, sizeof addresses) == 0);
    HOLDS(fplc_image_next_record(rack, &record) == FPLC_NONE && record.length == 0);

    inputs[panel.input_offset] = 1;
    for (int scan = 0; scan < 4; scan++) {
        OK(fplc_image_set_inputs(rack, inputs, sizeof inputs));
        OK(fplc_scan(runtime, scan * 10 * MS));
        OK(fplc_image_get_outputs(rack, outputs, sizeof outputs));
    }
    HOLDS(outputs[panel.output_offset] == 1 && fplc_image_get_outputs(rack, outputs, sizeof outputs) == FPLC_NONE);
}

static void values(fplc_runtime runtime) {
    fplc_signal signals[2], again;
    fplc_sample samples[2];
    const char *type;
    OK(fplc_signal_find(runtime, "main.setpoint", &signals[0]));
    OK(fplc_signal_find(runtime, "main.quotient", &signals[1]));
    OK(fplc_signal_find(runtime, "MAIN.Quotient", &again));
    OK(fplc_signal_type(signals[0], &type));
    HOLDS(again.id == signals[1].id && strcmp(type, "REAL") == 0);
    OK(apply(runtime, FPLC_WRITE, "main.setpoint", 0, 2.5));
    OK(fplc_signal_read_many(signals, samples, 2));
    HOLDS(samples[0].good && samples[0].real == 2.5 && samples[1].good && samples[1].integer == -100);
    HOLDS(!read_path(runtime, "io.estop").good);
}

static void fault(fplc_runtime runtime) {
    fplc_status status = {.size = sizeof status};
    fplc_event event = {.size = sizeof event};
    OK(apply(runtime, FPLC_WRITE, "main.divisor", 0, 0));
    OK(fplc_scan(runtime, 40 * MS));
    OK(fplc_get_status(runtime, &status));
    HOLDS(status.state == FPLC_STATE_FAULT && status.scans == 5 && status.cycle_ns == 10 * MS && strstr(status.cause, "main.st:13:"));
    do
        OK(fplc_next_event(runtime, 30000, &event));
    while (strcmp(event.kind, "runtime") != 0);
    HOLDS(event.active && event.scan == 5 && event.sequence > 1 && event.unix_ns > 0 && strstr(event.message, "zero"));
}

static void restart(const char *project, const char *state) {
    fplc_runtime runtime = open_project(project, state), second;
    fplc_config config = {sizeof config, 0, project, state};
    fplc_status status = {.size = sizeof status};
    FAILS(fplc_open(&config, &second), FPLC_ERR_PROJECT, "another fplc");
    OK(fplc_get_status(runtime, &status));
    HOLDS(status.state == FPLC_STATE_FAULT && strstr(status.cause, "from before the restart"));
    OK(apply(runtime, FPLC_RESTART, NULL, 0, 0));
    OK(fplc_scan(runtime, 0));
    HOLDS(read_path(runtime, "main.scans").integer == 6);
    OK(fplc_close(runtime));
}

int main(int argc, char **argv) {
    HOLDS(argc == 3);
    fplc_runtime runtime = open_project(argv[1], argv[2]);
    images(runtime);
    values(runtime);
    fault(runtime);
    OK(fplc_close(runtime));
    restart(argv[1], argv[2]);
    return 0;
}
