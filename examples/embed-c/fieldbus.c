/* The module is the library's bare F-Device, as a device's maker would use it. */
#include "fieldbus.h"

#include <stdio.h>
#include <stdlib.h>

fplc_result check(fplc_result result) {
    if (result < 0) {
        fprintf(stderr, "%s: %s\n", fplc_result_name(result), fplc_last_error());
        exit(2);
    }
    return result;
}

void fieldbus_open(fieldbus *bus) {
    fplc_fdevice_config config;
    FPLC_INIT(config);
    config.flags = FPLC_PS_CRC32;
    config.address = 100;
    config.sil = 3;
    config.input_size = config.output_size = 1;
    memset(bus, 0, sizeof *bus);
    check(fplc_fdevice_open(&config, &bus->module));
}

void fieldbus_write_record(fieldbus *bus, const fplc_record *record) {
    check(fplc_fdevice_parameterize(bus->module, record->data, record->length, NULL));
}

void fieldbus_exchange(fieldbus *bus, int64_t now_ns) {
    size_t pdu_size = fplc_ps_pdu_size(FPLC_PS_CRC32, 1);
    uint8_t input = bus->estop_released, output;
    fplc_ps_status status;
    FPLC_INIT(status);
    check(fplc_fdevice_receive(bus->module, now_ns, 0, bus->outputs, pdu_size, &output, 1, &status));
    bus->motor_on = output & 1;
    check(fplc_fdevice_send(bus->module, 0, &input, 1, bus->inputs, pdu_size));
}

void fieldbus_close(fieldbus *bus) { check(fplc_fdevice_close(bus->module)); }
