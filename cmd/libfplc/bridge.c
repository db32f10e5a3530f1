//go:build linux

#include <pthread.h>

#include "bridge.h"

/* A key, unlike a thread-local variable, frees a thread's message when the thread ends. */
static pthread_key_t error_key;
static bool has_error_key;
static pthread_once_t error_once = PTHREAD_ONCE_INIT;

static void make_error_key(void) { has_error_key = pthread_key_create(&error_key, free) == 0; }

static char *thread_error(void) {
    pthread_once(&error_once, make_error_key);
    return has_error_key ? pthread_getspecific(error_key) : NULL;
}

void bridge_set_error(char *message) {
    char *earlier = thread_error();
    bool stored = has_error_key && pthread_setspecific(error_key, message) == 0;
    free(stored ? earlier : message);
}

const char *fplc_last_error(void) {
    const char *message = thread_error();
    return message ? message : "";
}

const char *fplc_result_name(fplc_result result) {
#define NAME(constant) case constant: return #constant
    switch (result) {
        NAME(FPLC_OK);
        NAME(FPLC_NONE);
        NAME(FPLC_ERR_ARGUMENT);
        NAME(FPLC_ERR_HANDLE);
        NAME(FPLC_ERR_BUSY);
        NAME(FPLC_ERR_PROJECT);
        NAME(FPLC_ERR_UNKNOWN);
        NAME(FPLC_ERR_NOT_WRITABLE);
        NAME(FPLC_ERR_RANGE);
        NAME(FPLC_ERR_LOCKED);
        NAME(FPLC_ERR_REFUSED);
        NAME(FPLC_ERR_OFFLINE);
        NAME(FPLC_ERR_SYSTEM);
        NAME(FPLC_ERR_INTERNAL);
    }
    return "an unknown result";
}

uint32_t fplc_api_level(void) { return FPLC_API_LEVEL; }

uint8_t bridge_check(fplc_fsoe_check check, uintptr_t context, uint32_t watchdog_ms, const uint8_t *parameters, size_t size) {
    return check((void *)context, watchdog_ms, parameters, size);
}
