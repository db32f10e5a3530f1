/* A caller's mistakes are errors, and leave safe values. */
#include "expect.h"

static void opening(const char *project) {
    fplc_runtime runtime = {7};
    struct { fplc_config known; uint64_t added; } newer = {{0, 0, project, NULL}, 0};
    fplc_config *config = &newer.known;

    FAILS(fplc_open(NULL, &runtime), FPLC_ERR_ARGUMENT, "config is NULL");
    HOLDS(runtime.id == 0);
    FAILS(fplc_open(config, &runtime), FPLC_ERR_ARGUMENT, "config->size is 0");
    config->size = sizeof newer;
    FAILS(fplc_open(config, NULL), FPLC_ERR_ARGUMENT, "NULL");
    OK(fplc_open(config, &runtime));
    OK(fplc_close(runtime));
    newer.added = 1;
    FAILS(fplc_open(config, &runtime), FPLC_ERR_ARGUMENT, "does not have");
    config->size = sizeof *config;
    config->flags = 0x100;
    FAILS(fplc_open(config, &runtime), FPLC_ERR_ARGUMENT, "0x100");
    config->flags = 0;
    config->project_dir = "absent";
    FAILS(fplc_open(config, &runtime), FPLC_ERR_PROJECT, "absent");
    config->project_dir = NULL;
    FAILS(fplc_open(config, &runtime), FPLC_ERR_ARGUMENT, "project_dir is NULL");
}

/* Every function that takes a handle refuses this one. */
static void refused(uint64_t id) {
#define REFUSED(call) FAILS(call, FPLC_ERR_HANDLE, "handle")
    fplc_runtime runtime = {id};
    fplc_image image = {id};
    fplc_signal signal = {id};
    fplc_fhost host = {id};
    fplc_fdevice device = {id};
    fplc_fsoe end = {id};
    fplc_status status = {.size = sizeof status, .state = FPLC_STATE_RUN};
    fplc_ps_status ps = {.size = sizeof ps, .flags = FPLC_PS_VALID};
    fplc_fsoe_status fsoe = {.size = sizeof fsoe, .flags = FPLC_FSOE_VALID};
    fplc_sample sample = {1, 1, 0x80, true};
    uint8_t data[3] = {1, 1, 1};

    REFUSED(fplc_get_status(runtime, &status));
    REFUSED(fplc_signal_read(signal, &sample));
    REFUSED(fplc_fhost_receive(host, 0, 0, NULL, 0, data, 1, &ps));
    REFUSED(fplc_fdevice_receive(device, 0, 0, NULL, 0, data + 1, 1, &ps));
    REFUSED(fplc_fsoe_receive(end, 0, NULL, 0, data + 2, 1, &fsoe));
    HOLDS(status.state == FPLC_STATE_STOP && !sample.good && !sample.integer && !ps.flags && !fsoe.flags);
    HOLDS(!data[0] && !data[1] && !data[2]);

    REFUSED(fplc_scan(runtime, 0));
    REFUSED(fplc_shutdown(runtime, NULL));
    REFUSED(fplc_close(runtime));
    REFUSED(fplc_get_warnings(runtime, NULL));
    REFUSED(fplc_signal_find(runtime, NULL, NULL));
    REFUSED(fplc_image_find(runtime, NULL, NULL));
    REFUSED(fplc_apply(runtime, NULL));
    REFUSED(fplc_submit(runtime, NULL));
    REFUSED(fplc_next_event(runtime, 0, NULL));
    REFUSED(fplc_opcua_start(runtime, NULL, NULL));
    REFUSED(fplc_opcua_stop(runtime));
    REFUSED(fplc_signal_type(signal, NULL));
    REFUSED(fplc_signal_read_many(&signal, &sample, 1));
    REFUSED(fplc_image_get_info(image, NULL));
    REFUSED(fplc_image_get_slot(image, 0, NULL));
    REFUSED(fplc_image_set_inputs(image, NULL, 0));
    REFUSED(fplc_image_set_valid(image, 0, true));
    REFUSED(fplc_image_get_outputs(image, NULL, 0));
    REFUSED(fplc_image_get_startup_record(image, 0, 0, NULL));
    REFUSED(fplc_image_put_record(image, NULL));
    REFUSED(fplc_image_next_record(image, NULL));
    REFUSED(fplc_fhost_get_parameters(host, NULL, 0, NULL));
    REFUSED(fplc_fhost_send(host, 0, 0, NULL, 0, NULL, 0));
    REFUSED(fplc_fhost_close(host));
    REFUSED(fplc_fdevice_parameterize(device, NULL, 0, NULL));
    REFUSED(fplc_fdevice_set_ipar_crc(device, 0));
    REFUSED(fplc_fdevice_send(device, 0, NULL, 0, NULL, 0));
    REFUSED(fplc_fdevice_close(device));
    REFUSED(fplc_fsoe_send(end, 0, NULL, 0, NULL, 0));
    REFUSED(fplc_fsoe_set_process_data(end, true));
    REFUSED(fplc_fsoe_reset(end, 0));
    REFUSED(fplc_fsoe_close(end));
}

static void handles(const char *project) {
    fplc_runtime first = open_project(project, NULL), second;
    fplc_signal signals[2];
    fplc_sample samples[2];
    fplc_image image;
    OK(fplc_signal_find(first, "main.scans", &signals[0]));
    OK(fplc_image_find(first, "rack", &image));
    FAILS(fplc_scan((fplc_runtime){signals[0].id}, 0), FPLC_ERR_HANDLE, "another kind");
    FAILS(fplc_close((fplc_runtime){image.id}), FPLC_ERR_HANDLE, "another kind");
    FAILS(fplc_fsoe_close((fplc_fsoe){first.id}), FPLC_ERR_HANDLE, "another kind");

    second = open_project(project, NULL);
    OK(fplc_signal_find(second, "main.scans", &signals[1]));
    OK(fplc_scan(first, 0));
    FAILS(fplc_signal_read_many(signals, samples, 2), FPLC_ERR_ARGUMENT, "another runtime");
    HOLDS(!samples[0].good);
    OK(fplc_close(second));
    OK(fplc_close(first));

    second = open_project(project, NULL); /* in the place of a closed one */
    uint64_t bad[] = {0, UINT64_MAX, second.id + 1, first.id, signals[0].id, image.id};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        refused(bad[i]);
    OK(fplc_close(second));
}

static void null_pointers(fplc_runtime runtime, fplc_signal signal, fplc_image image) {
#define NULL_REFUSED(call) FAILS(call, FPLC_ERR_ARGUMENT, "is NULL")
    fplc_sample sample;
    fplc_signal found;
    NULL_REFUSED(fplc_get_status(runtime, NULL));
    NULL_REFUSED(fplc_get_warnings(runtime, NULL));
    NULL_REFUSED(fplc_signal_find(runtime, NULL, &found));
    NULL_REFUSED(fplc_signal_find(runtime, "io.estop", NULL));
    NULL_REFUSED(fplc_image_find(runtime, "rack", NULL));
    NULL_REFUSED(fplc_apply(runtime, NULL));
    NULL_REFUSED(fplc_submit(runtime, NULL));
    NULL_REFUSED(fplc_next_event(runtime, 0, NULL));
    NULL_REFUSED(fplc_opcua_start(runtime, NULL, NULL));
    NULL_REFUSED(fplc_signal_type(signal, NULL));
    NULL_REFUSED(fplc_signal_read(signal, NULL));
    NULL_REFUSED(fplc_signal_read_many(NULL, &sample, 1));
    NULL_REFUSED(fplc_signal_read_many(&signal, NULL, 1));
    NULL_REFUSED(fplc_image_get_info(image, NULL));
    NULL_REFUSED(fplc_image_get_slot(image, 0, NULL));
    NULL_REFUSED(fplc_image_set_inputs(image, NULL, 64));
    NULL_REFUSED(fplc_image_get_outputs(image, NULL, 64));
    NULL_REFUSED(fplc_image_get_startup_record(image, 0, 0, NULL));
    NULL_REFUSED(fplc_image_put_record(image, NULL));
    NULL_REFUSED(fplc_image_next_record(image, NULL));
    NULL_REFUSED(fplc_fhost_open(NULL, &(fplc_fhost){0}));
    NULL_REFUSED(fplc_fdevice_open(NULL, &(fplc_fdevice){0}));
    NULL_REFUSED(fplc_fsoe_open_master(NULL, &(fplc_fsoe){0}));
    NULL_REFUSED(fplc_fsoe_open_slave(NULL, &(fplc_fsoe){0}));
}

static void images(fplc_image image) {
    uint8_t data[64] = {0};
    fplc_record record = {.size = sizeof record};
    FAILS(fplc_image_set_inputs(image, data, 1), FPLC_ERR_ARGUMENT, "too short");
    FAILS(fplc_image_get_outputs(image, data, 1), FPLC_ERR_ARGUMENT, "too short");
    FAILS(fplc_image_set_inputs(image, data, (size_t)-1), FPLC_ERR_ARGUMENT, "limit");
    FAILS(fplc_image_set_valid(image, 2, true), FPLC_ERR_UNKNOWN, "no slot 2");
    FAILS(fplc_image_put_record(image, &record), FPLC_ERR_ARGUMENT, "kind");
    record.kind = FPLC_RECORD_DATA;
    record.length = sizeof record.data + 1;
    FAILS(fplc_image_put_record(image, &record), FPLC_ERR_ARGUMENT, "length");
    record.length = 0;
    for (int i = 0; i < 100000 && fplc_image_put_record(image, &record) == FPLC_OK; i++) {}
    FAILS(fplc_image_put_record(image, &record), FPLC_ERR_BUSY, "too many");
}

static void commands(fplc_runtime runtime) {
    fplc_command lock = command_for(FPLC_LOCK, NULL, 0, 0);
    FAILS(apply(runtime, 0, NULL, 0, 0), FPLC_ERR_UNKNOWN, "action");
    FAILS(apply(runtime, FPLC_WRITE, "main.absent", 1, 0), FPLC_ERR_UNKNOWN, "absent");
    FAILS(apply(runtime, FPLC_WRITE, "io.motor", 1, 0), FPLC_ERR_NOT_WRITABLE, "io.motor");
    FAILS(apply(runtime, FPLC_WRITE, "main.divisor", 40000, 0), FPLC_ERR_RANGE, "INT");
    FAILS(apply(runtime, FPLC_WRITE, "main.setpoint", 5, 0), FPLC_ERR_RANGE, "wrong one");
    FAILS(apply(runtime, FPLC_WRITE, "main.divisor", 0, 5), FPLC_ERR_RANGE, "wrong one");
    FAILS(apply(runtime, FPLC_WRITE, "main.motor.FSTATE_TIME", 1000 * MS, 0), FPLC_ERR_LOCKED, "lock");
    FAILS(apply(runtime, FPLC_RESTART, NULL, 0, 0), FPLC_ERR_REFUSED, "already running");
    FAILS(fplc_submit(runtime, &lock), FPLC_ERR_OFFLINE, "offline");
}

int main(int argc, char **argv) {
    fplc_signal signal;
    fplc_image image;
    HOLDS(argc == 3 && *fplc_last_error() == 0 && fplc_api_level() == FPLC_API_LEVEL);
    HOLDS(strcmp(fplc_result_name(FPLC_ERR_HANDLE), "FPLC_ERR_HANDLE") == 0 && fplc_result_name(-999));
    opening(argv[1]);
    handles(argv[1]);

    fplc_runtime runtime = open_project(argv[1], NULL);
    FAILS(fplc_signal_find(runtime, "main.scan", &signal), FPLC_ERR_UNKNOWN, "did you mean");
    FAILS(fplc_image_find(runtime, "io", &image), FPLC_ERR_UNKNOWN, "no station io");
    OK(fplc_signal_find(runtime, "io.estop", &signal));
    OK(fplc_image_find(runtime, "rack", &image));
    null_pointers(runtime, signal, image);
    images(image);
    commands(runtime);
    OK(fplc_close(runtime));
    return 0;
}
