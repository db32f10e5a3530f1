/* The bare ends connect, carry data, fail safe, and come back only when told. */
#include "expect.h"

static int64_t now;

typedef struct {
    fplc_fhost host;
    fplc_fdevice device;
    fplc_ps_status at_host, at_device;
    uint8_t down[6], up[7], inputs[2], output;
} profisafe;

static void run_profisafe(profisafe *p, uint32_t control) {
    static const uint8_t output = 0x2A, inputs[] = {0xAB, 0xCD};
    for (int cycle = 0; cycle < 10; cycle++, now += 10 * MS) {
        OK(fplc_fhost_receive(p->host, now, control, p->up, sizeof p->up, p->inputs, 2, &p->at_host));
        OK(fplc_fhost_send(p->host, now, control, &output, 1, p->down, sizeof p->down));
        OK(fplc_fdevice_receive(p->device, now, 0, p->down, sizeof p->down, &p->output, 1, &p->at_device));
        OK(fplc_fdevice_send(p->device, 0, inputs, 2, p->up, sizeof p->up));
    }
}

static void open_profisafe(profisafe *p) {
    fplc_fhost_config host = {.size = sizeof host, .flags = FPLC_PS_CRC32, .source = 1, .destination = 65536 + 100,
                              .watchdog_ms = 150, .sil = 3, .input_size = 2, .output_size = 1};
    fplc_fdevice_config device = {.size = sizeof device, .flags = FPLC_PS_CRC32, .address = 100, .sil = 3, .input_size = 2, .output_size = 1};
    uint8_t record[32];
    uint32_t diagnosis;
    size_t length;
    FAILS(fplc_fhost_open(&host, &p->host), FPLC_ERR_ARGUMENT, "destination is 65636");
    host.destination = 100;
    host.input_size = UINT32_MAX;
    HOLDS(fplc_fhost_open(&host, &p->host) == FPLC_ERR_ARGUMENT);
    host.input_size = 2;
    OK(fplc_fhost_open(&host, &p->host));
    OK(fplc_fdevice_open(&device, &p->device));
    HOLDS(fplc_ps_pdu_size(FPLC_PS_CRC32, 2) == sizeof p->up && fplc_ps_pdu_size(0, 2) == 6 && fplc_ps_pdu_size(0, 1000) == 0);

    FAILS(fplc_fhost_get_parameters(p->host, record, 4, &length), FPLC_ERR_ARGUMENT, "room for 4");
    OK(fplc_fhost_get_parameters(p->host, record, sizeof record, &length));
    record[length - 1] ^= 1;
    HOLDS(fplc_fdevice_parameterize(p->device, record, length, &diagnosis) == FPLC_ERR_REFUSED && diagnosis == 71);
    record[length - 1] ^= 1;
    HOLDS(fplc_fdevice_parameterize(p->device, record, length, &diagnosis) == FPLC_OK && diagnosis == 0);
}

static void test_profisafe(void) {
    profisafe p = {.at_host.size = sizeof p.at_host, .at_device.size = sizeof p.at_device};
    open_profisafe(&p);
    run_profisafe(&p, 0);
    HOLDS(p.at_host.flags & p.at_device.flags & FPLC_PS_VALID && p.inputs[1] == 0xCD && p.output == 0x2A);

    p.up[0] ^= 1;
    OK(fplc_fhost_receive(p.host, now, 0, p.up, sizeof p.up, p.inputs, 2, &p.at_host));
    HOLDS(p.at_host.fault == FPLC_PS_FAULT_CRC && !(p.at_host.flags & FPLC_PS_VALID) && p.inputs[1] == 0);
    run_profisafe(&p, 0);
    HOLDS(p.at_host.flags & p.at_device.flags & FPLC_PS_ACK_REQUEST && p.at_host.flags & FPLC_PS_STORED_FAULT && p.output == 0);
    run_profisafe(&p, FPLC_PS_ACKNOWLEDGE);
    HOLDS(p.inputs[1] == 0xCD && p.output == 0x2A);

    FAILS(fplc_fhost_receive(p.host, now, FPLC_PS_REPORT_FAULT, p.up, sizeof p.up, p.inputs, 2, &p.at_host), FPLC_ERR_ARGUMENT, "control");
    HOLDS(p.inputs[1] == 0 && p.at_host.flags == 0);
    FAILS(fplc_fhost_send(p.host, now, 0, &p.output, 1, p.down, 5), FPLC_ERR_ARGUMENT, "must be 6");
    FAILS(fplc_fdevice_send(p.device, 0, NULL, 2, p.up, sizeof p.up), FPLC_ERR_ARGUMENT, "NULL");
    OK(fplc_fdevice_receive(p.device, now + 200 * MS, 0, NULL, 0, &p.output, 1, &p.at_device));
    HOLDS(p.output == 0 && p.at_device.fault == 78);
    OK(fplc_fhost_close(p.host));
    OK(fplc_fdevice_close(p.device));
}

typedef struct {
    fplc_fsoe master, slave;
    fplc_fsoe_status at_master, at_slave;
    uint8_t down[6], up[7], inputs[2], output, wanted_parameter;
} fsoe;

static uint8_t check_parameters(void *context, uint32_t watchdog_ms, const uint8_t *parameters, size_t size) {
    fsoe *f = context;
    FAILS(fplc_fsoe_close(f->slave), FPLC_ERR_BUSY, "another call");
    return watchdog_ms == 100 && size == 2 && parameters[1] == f->wanted_parameter ? 0 : 0x81;
}

/* Returns the last fault that the master saw. */
static uint32_t run_fsoe(fsoe *f) {
    static const uint8_t output = 0x2A, inputs[] = {0xAB, 0xCD};
    uint32_t fault = 0;
    for (int cycle = 0; cycle < 60; cycle++, now += 10 * MS) {
        OK(fplc_fsoe_receive(f->master, now, f->up, sizeof f->up, f->inputs, 2, &f->at_master));
        OK(fplc_fsoe_send(f->master, now, &output, 1, f->down, sizeof f->down));
        OK(fplc_fsoe_receive(f->slave, now, f->down, sizeof f->down, &f->output, 1, &f->at_slave));
        OK(fplc_fsoe_set_process_data(f->slave, true));
        OK(fplc_fsoe_send(f->slave, now, inputs, 2, f->up, sizeof f->up));
        fault = f->at_master.fault ? f->at_master.fault : fault;
    }
    return fault;
}

static void test_fsoe(void) {
    uint8_t parameters[] = {1, 2};
    fsoe f = {.at_master.size = sizeof f.at_master, .at_slave.size = sizeof f.at_slave};
    fplc_fsoe_master_config master = {sizeof master, 7, 3, 100, 3, 1, parameters, sizeof parameters};
    fplc_fsoe_slave_config slave = {sizeof slave, 0, 3, 2, 1, sizeof parameters, check_parameters, &f};
    HOLDS(fplc_fsoe_pdu_size(1) == sizeof f.down && fplc_fsoe_pdu_size(2) == sizeof f.up && fplc_fsoe_pdu_size(3) == 0);
    HOLDS(fplc_fsoe_open_master(&master, &f.master) == FPLC_ERR_ARGUMENT);
    master.input_size = 2;
    OK(fplc_fsoe_open_master(&master, &f.master));
    OK(fplc_fsoe_open_slave(&slave, &f.slave));
    parameters[1] = 0; /* the master has a copy */

    f.wanted_parameter = 9;
    HOLDS(run_fsoe(&f) == 0x81 && !(f.at_master.flags & FPLC_FSOE_CONNECTED));
    f.wanted_parameter = 2;
    run_fsoe(&f);
    HOLDS(f.at_master.state == FPLC_FSOE_DATA && f.at_master.flags & FPLC_FSOE_VALID && f.inputs[1] == 0xCD && f.output == 0);
    OK(fplc_fsoe_set_process_data(f.master, true));
    HOLDS(run_fsoe(&f) == 0 && f.output == 0x2A);
    for (int i = 0; i < 20; i++) /* the indicator first finishes showing the error */
        run_fsoe(&f);
    HOLDS(f.at_slave.flags & FPLC_FSOE_INDICATOR_LIT);

    FAILS(fplc_fsoe_reset(f.slave, 4), FPLC_ERR_ARGUMENT, "0x80");
    OK(fplc_fsoe_reset(f.slave, 0x90));
    HOLDS(run_fsoe(&f) == 0x90 && f.at_master.flags & FPLC_FSOE_CONNECTED && f.output == 0);
    OK(fplc_fsoe_close(f.master));
    OK(fplc_fsoe_close(f.slave));
}

int main(void) {
    test_profisafe();
    test_fsoe();
    return 0;
}
