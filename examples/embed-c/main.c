/*
 * A soft-PLC in C that embeds fplc: its own loop, its own time, its own fieldbus stack.
 *
 *     make lib && make -C examples/embed-c && examples/embed-c/embed-c examples/embed-c
 *
 * A second argument names a state folder. The time here is virtual, so that every run is the same;
 * a real loop sleeps until each cycle is due, and passes the time of CLOCK_MONOTONIC.
 */
#include <stdio.h>

#include "fieldbus.h"

#define MS INT64_C(1000000)

typedef struct {
    fplc_runtime runtime;
    fplc_image rack;
    fplc_signal estop;
    fieldbus bus;
    int64_t now, cycle;
} plc;

static void start(plc *p, const char *project_dir, const char *state_dir) {
    fplc_config config;
    fplc_status status;
    fplc_record record;
    FPLC_INIT(config);
    FPLC_INIT(status);
    FPLC_INIT(record);

    config.project_dir = project_dir;
    config.state_dir = state_dir;
    check(fplc_open(&config, &p->runtime));
    check(fplc_image_find(p->runtime, "rack", &p->rack));
    check(fplc_signal_find(p->runtime, "io.estop", &p->estop));
    check(fplc_get_status(p->runtime, &status));
    p->cycle = status.cycle_ns;
    p->now = 0;

    fieldbus_open(&p->bus);
    for (uint32_t n = 0; check(fplc_image_get_startup_record(p->rack, 0, n, &record)) == FPLC_OK; n++)
        fieldbus_write_record(&p->bus, &record);
}

static void serve_opcua(plc *p) {
    const char *url;
    fplc_opcua_config config;
    FPLC_INIT(config);
    config.address = "127.0.0.1:0";
    check(fplc_opcua_start(p->runtime, &config, &url));
    printf("fplc %s serves OPC UA at %s\n", fplc_version(), url);
}

/* The cycle. All else in this file is setting up and telling the story. */
static void run(plc *p, int64_t duration) {
    for (int64_t end = p->now + duration; p->now < end; p->now += p->cycle) {
        check(fplc_image_set_inputs(p->rack, p->bus.inputs, sizeof p->bus.inputs));
        check(fplc_scan(p->runtime, p->now));
        check(fplc_image_get_outputs(p->rack, p->bus.outputs, sizeof p->bus.outputs));
        fieldbus_exchange(&p->bus, p->now);
    }
}

static void show(plc *p, const char *title) {
    fplc_sample estop;
    run(p, 200 * MS);
    check(fplc_signal_read(p->estop, &estop));
    printf("%s: estop %s, motor %s\n", title, !estop.good ? "bad" : estop.integer ? "released" : "pressed",
           p->bus.motor_on ? "on" : "off");
}

static void reset(plc *p) {
    fplc_command command;
    FPLC_INIT(command);
    command.action = FPLC_CLEAR_LATCH;
    command.target = "main.motor";
    command.user = "panel";
    if (fplc_apply(p->runtime, &command) != FPLC_OK)
        printf("%s\n", fplc_last_error());
}

/* Events come a moment after their scan. This prints them up to the runtime's stop. */
static void print_events(plc *p) {
    fplc_event event;
    FPLC_INIT(event);
    while (check(fplc_next_event(p->runtime, 5000, &event)) == FPLC_OK) {
        printf("scan %3llu  %-8s %-11s %s\n", (unsigned long long)event.scan, event.kind, event.source, event.message);
        if (strcmp(event.kind, "state") == 0 && strncmp(event.message, "stopped", 7) == 0)
            return;
    }
}

int main(int argc, char **argv) {
    plc p;
    int64_t linger;
    start(&p, argc > 1 ? argv[1] : ".", argc > 2 ? argv[2] : NULL);
    serve_opcua(&p);

    p.bus.estop_released = true;
    show(&p, "started");
    reset(&p);
    show(&p, "reset");
    p.bus.estop_released = false;
    show(&p, "emergency stop");
    reset(&p);
    p.bus.estop_released = true;
    show(&p, "released");
    reset(&p);
    show(&p, "reset");

    check(fplc_shutdown(p.runtime, &linger));
    run(&p, linger);
    printf("shut down: motor %s\n", p.bus.motor_on ? "on" : "off");
    print_events(&p);
    check(fplc_close(p.runtime));
    fieldbus_close(&p.bus);
    return 0;
}
