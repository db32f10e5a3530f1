/* What the Go files need from C. Since they see fplc.h through this file, the C
 * compiler holds every exported function to its declaration there. */
#include <stdlib.h>

#include "fplc.h"

/* cgo cannot write const, but it can write these names. */
typedef const char const_char;
typedef const uint8_t const_uint8_t;
typedef const fplc_config const_config;
typedef const fplc_execution_config const_execution_config;
typedef const fplc_signal const_signal;
typedef const fplc_record const_record;
typedef const fplc_command const_command;
typedef const fplc_opcua_config const_opcua_config;
typedef const fplc_fhost_config const_fhost_config;
typedef const fplc_fdevice_config const_fdevice_config;
typedef const fplc_fsoe_master_config const_fsoe_master_config;
typedef const fplc_fsoe_slave_config const_fsoe_slave_config;

/* Takes a message from malloc as the calling thread's last error. */
void bridge_set_error(char *message);
uint8_t bridge_check(fplc_fsoe_check check, uintptr_t context, uint32_t watchdog_ms, const uint8_t *parameters, size_t size);
