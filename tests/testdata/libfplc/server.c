/* Serves OPC UA, and scans until it is killed. */
#include "expect.h"

#include <time.h>

int main(int argc, char **argv) {
    HOLDS(argc == 3);
    fplc_runtime runtime = open_project(argv[1], argv[2]);
    fplc_opcua_config config = {sizeof config, 0, "127.0.0.1:no-port", NULL};
    const char *url;
    FAILS(fplc_opcua_start(runtime, &config, &url), FPLC_ERR_SYSTEM, "OPC UA");
    config.address = "127.0.0.1:0";
    OK(fplc_opcua_start(runtime, &config, NULL));
    FAILS(fplc_opcua_start(runtime, &config, &url), FPLC_ERR_REFUSED, "already");
    OK(fplc_opcua_stop(runtime));
    OK(fplc_opcua_start(runtime, &config, &url));
    printf("OPC UA %s\n", url);
    fflush(stdout);
    for (int64_t now = 0;; now += 10 * MS) {
        OK(fplc_scan(runtime, now));
        nanosleep(&(struct timespec){0, 10 * MS}, NULL);
    }
}
