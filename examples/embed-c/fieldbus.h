/* Stands for your fieldbus stack, and the safety module at its far end. */
#ifndef FIELDBUS_H
#define FIELDBUS_H

#include <fplc.h>

typedef struct {
    uint8_t inputs[64], outputs[64]; /* the process images */
    bool estop_released, motor_on;   /* the module's terminals */
    fplc_fdevice module;
} fieldbus;

/* Ends the program if a call has failed. The module's watchdog then switches the motor off. */
fplc_result check(fplc_result result);

void fieldbus_open(fieldbus *bus);
void fieldbus_write_record(fieldbus *bus, const fplc_record *record);
/* Sends the output image, and receives the input image. */
void fieldbus_exchange(fieldbus *bus, int64_t now_ns);
void fieldbus_close(fieldbus *bus);

#endif
