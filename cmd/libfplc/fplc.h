/*
 * libfplc: the fplc fail-safe runtime, and its PROFIsafe and FSoE ends, for C99
 * and C++. It is not certified. docs/vendors/c-library.md is the guide.
 *
 * Results   A function returns FPLC_OK, FPLC_NONE or a negative error, which
 *           fplc_last_error() explains.
 * Handles   are small values that may be copied. A zeroed one, a closed one and
 *           one of another kind all give FPLC_ERR_HANDLE.
 * Structs   that begin with `size` grow in later releases. Zero them and set
 *           `size`, also those that the library fills: FPLC_INIT does both.
 *           Zero is the default, or the safe value, of every field.
 * Memory    The library keeps no pointer of yours past a call, but for the
 *           context of a callback, and you free nothing of its. Text is UTF-8.
 * Time      is nanoseconds on a monotonic clock of yours, from any origin.
 * Threads   Functions marked [scan] share one turn per runtime: any thread may
 *           call them, one at a time. [in] and [out] are two more turns per
 *           image, and a bare end is one turn. A call out of turn does not
 *           wait: it returns FPLC_ERR_BUSY. [any] needs no turn.
 */
#ifndef FPLC_H
#define FPLC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* FPLC_INIT(config) zeroes a struct and sets its size. */
#define FPLC_INIT(s) ((void)memset(&(s), 0, sizeof(s)), (void)((s).size = (uint32_t)sizeof(s)))

/* ---- Results and versions [any] ---- */

typedef int32_t fplc_result;
enum {
    FPLC_OK = 0,
    FPLC_NONE = 1,              /* no error, but nothing was there to take */
    FPLC_ERR_ARGUMENT = -1,     /* NULL, a wrong size, or an unusable configuration */
    FPLC_ERR_HANDLE = -2,
    FPLC_ERR_BUSY = -3,         /* out of turn, or a queue is full */
    FPLC_ERR_PROJECT = -4,      /* the project, a channel or the state folder cannot be used */
    FPLC_ERR_UNKNOWN = -5,      /* no such signal, station, slot, action or target */
    FPLC_ERR_NOT_WRITABLE = -6,
    FPLC_ERR_RANGE = -7,        /* the value does not fit the target's type */
    FPLC_ERR_LOCKED = -8,       /* the write-lock forbids the command */
    FPLC_ERR_REFUSED = -9,      /* it does not apply now, as when a fault is still present */
    FPLC_ERR_OFFLINE = -10,     /* nobody is scanning */
    FPLC_ERR_SYSTEM = -11,      /* a socket or a file failed */
    FPLC_ERR_INTERNAL = -12     /* a defect in the library: all that is left to do with the handle is to close it */
};

/* The calling thread's last error in words, valid until its next error. Never NULL. */
const char *fplc_last_error(void);
/* The constant's name, such as "FPLC_ERR_HANDLE". Never NULL. */
const char *fplc_result_name(fplc_result result);

/* The release, such as "v1.2.0". */
const char *fplc_version(void);
/* Grows with each addition to this header. A library serves a program if its level is at least the program's. */
#define FPLC_API_LEVEL 2
uint32_t fplc_api_level(void);

/* ---- A project ---- */

typedef struct { uint64_t id; } fplc_runtime;

enum { FPLC_OPEN_SIMULATE = 1 }; /* simulated devices stand behind every station */

typedef struct {
    uint32_t size;
    uint32_t flags;          /* FPLC_OPEN_ */
    const char *project_dir; /* holds fplc.yaml */
    const char *state_dir;   /* keeps latches, faults and the journal; with NULL every start is a first start */
} fplc_config;

/* Compiles a project and opens its channels. An error lists every problem as file:line:column: cause. */
fplc_result fplc_open(const fplc_config *config, fplc_runtime *runtime);

/* How the logic runs: docs/engineers/execution.md. */
enum {
    FPLC_EXECUTION_PROJECT = 0, /* as fplc.yaml says, or else the twin */
    FPLC_EXECUTION_TWIN = 1,    /* native code and the interpreter, compared before anything is sent */
    FPLC_EXECUTION_NATIVE = 2,
    FPLC_EXECUTION_INTERPRETED = 3
};

typedef struct {
    uint32_t size;
    uint32_t execution; /* FPLC_EXECUTION_ */
    uint64_t seed;      /* starts session ids; 0 draws one. For fplc_compute, draw it at each start and give it to both */
} fplc_execution_config;

/* fplc_open, with a choice of how the logic runs. */
fplc_result fplc_open_with(const fplc_config *config, const fplc_execution_config *how, fplc_runtime *runtime);

/* [scan] One cycle. Time that goes backwards, or on by more than the project's
 * max_cycle, leads to FPLC_STATE_FAULT. That is a state, and no error of the call. */
fplc_result fplc_scan(fplc_runtime runtime, int64_t now_ns);

/* [scan] fplc_scan in two halves, for two processors that check each other. The first sends nothing, and
 * gives the scan's digest, which is never 0. Pass the other processor's to the second, or 0 if it did not
 * come in time. FPLC_NONE says that the outputs were withheld, and the state is FPLC_STATE_FAULT. Both need
 * the same project, release, architecture, seed and retained state, and the same inputs, times and commands. */
fplc_result fplc_compute(fplc_runtime runtime, int64_t now_ns, uint64_t *digest);
fplc_result fplc_release(fplc_runtime runtime, uint64_t other_digest);

/* [scan] After each scan, pass readings of the scans' clock and of another, of the same moment. If
 * they part by more than max_cycle and a tenth of the time that has passed, the state is FPLC_STATE_FAULT. */
fplc_result fplc_check_clock(fplc_runtime runtime, int64_t now_ns, int64_t second_ns);

/* [any] How the logic runs. *no_native is empty, or says why an interpreter stands in for
 * native code. The text lasts until fplc_close. */
fplc_result fplc_get_execution(fplc_runtime runtime, uint32_t *execution, const char **no_native);

/* [scan] Enters the stop state for good. Scan and exchange images for *linger_ns
 * more, so that the devices get fail-safe values, and then close. linger_ns may be NULL. */
fplc_result fplc_shutdown(fplc_runtime runtime, int64_t *linger_ns);

/* [scan] Stops the OPC UA server, writes the state, and ends the runtime's
 * handles, its images' and its signals'. With FPLC_ERR_SYSTEM it is closed all the same. */
fplc_result fplc_close(fplc_runtime runtime);

enum { FPLC_STATE_STOP = 0, FPLC_STATE_RUN = 1, FPLC_STATE_FAULT = 2 };

typedef struct {
    uint32_t size;
    uint32_t state; /* FPLC_STATE_ */
    uint64_t scans;
    int64_t cycle_ns; /* the project's time between scans */
    uint32_t unlocked;
    uint32_t configuring_in_run;
    char cause[1024]; /* why it is stopped or faulted */
} fplc_status;

/* [scan] */
fplc_result fplc_get_status(fplc_runtime runtime, fplc_status *status);

/* [any] What is doubtful in the project, a warning a line. The text lasts until fplc_close. */
fplc_result fplc_get_warnings(fplc_runtime runtime, const char **warnings);

/* ---- Signals ---- */

typedef struct { uint64_t id; } fplc_signal;

typedef struct {
    int64_t integer; /* BOOL as 0 or 1, integers, bit strings, TIME in ns; 0 for REAL and LREAL */
    double real;     /* REAL and LREAL; 0 for the others */
    uint8_t status;  /* coded as in FOUNDATION Fieldbus */
    bool good;       /* act on the value only if this is set */
} fplc_sample;

/* [any] Looks up a path such as "io.estop" or "main.guard.DiagCode", in any letter case. */
fplc_result fplc_signal_find(fplc_runtime runtime, const char *path, fplc_signal *signal);
/* [any] The type as Structured Text names it, such as "SAFEBOOL". The text lasts until fplc_close. */
fplc_result fplc_signal_type(fplc_signal signal, const char **name);
/* [scan] What the last scan left. After an error the sample is zero, and so not good. */
fplc_result fplc_signal_read(fplc_signal signal, fplc_sample *sample);
/* [scan] The same for many signals of one runtime, at the cost of one call. */
fplc_result fplc_signal_read_many(const fplc_signal *signals, fplc_sample *samples, size_t count);

/* ---- Process images, for stations with "channel: image" ----
 * Inputs are what fplc receives, and outputs what it sends. */

typedef struct { uint64_t id; } fplc_image;

typedef struct {
    uint32_t size;
    uint32_t slots;                   /* one for each connection, in the project's order */
    uint32_t input_size, output_size; /* the least that the two images may have */
} fplc_image_info;

typedef struct {
    uint32_t size;
    uint32_t plain;         /* ordinary I/O, with no safety layer */
    uint32_t slot, subslot; /* where the module is plugged in */
    uint32_t input_offset, input_size, output_offset, output_size;
    char name[136], module[256];
} fplc_slot_info;

/* [any] */
fplc_result fplc_image_find(fplc_runtime runtime, const char *station, fplc_image *image);
fplc_result fplc_image_get_info(fplc_image image, fplc_image_info *info);
fplc_result fplc_image_get_slot(fplc_image image, uint32_t slot, fplc_slot_info *info);

/* [in] Hands over what your stack received, for the next scan. Leave it out when nothing came. */
fplc_result fplc_image_set_inputs(fplc_image image, const uint8_t *inputs, size_t size);
/* [any] Pass false while a slot's module is pulled or its provider status is bad. Slots begin valid. */
fplc_result fplc_image_set_valid(fplc_image image, uint32_t slot, bool valid);
/* [out] Copies the last scan's PDUs into your image, and leaves the rest of it alone.
 * With FPLC_NONE they are copied, but no scan has ended since the last call. Safety
 * devices notice by themselves if that goes on; plain outputs are yours to switch off. */
fplc_result fplc_image_get_outputs(fplc_image image, uint8_t *outputs, size_t size);

enum {
    FPLC_RECORD_WRITE = 1,    /* from a host; the answer is WRITTEN */
    FPLC_RECORD_WRITTEN = 2,
    FPLC_RECORD_READ = 3,     /* from a host; the answer is DATA */
    FPLC_RECORD_DATA = 4,
    FPLC_RECORD_REQUEST = 5,  /* from a device, as for the iPar-Server */
    FPLC_RECORD_DIAGNOSIS = 6 /* from a device: index is the code, and status 0 as it appears or 1 as it goes */
};

/* An acyclic message to or from a slot. */
typedef struct {
    uint32_t size;
    uint32_t kind; /* FPLC_RECORD_ */
    uint32_t slot;
    uint32_t index;  /* up to 0xFFFF */
    uint32_t status; /* 0 in an answer that reports success */
    uint32_t length;
    uint8_t data[1024];
} fplc_record;

/* [any] The nth record, such as the F-Parameters, to write to a slot's module
 * each time that it connects. FPLC_NONE past the last. */
fplc_result fplc_image_get_startup_record(fplc_image image, uint32_t slot, uint32_t n, fplc_record *record);
/* [in] Hands over a record that your stack received. */
fplc_result fplc_image_put_record(fplc_image image, const fplc_record *record);
/* [out] Takes the oldest record for your stack to send, or returns FPLC_NONE. */
fplc_result fplc_image_next_record(fplc_image image, fplc_record *record);

/* ---- Commands. None can write a safe signal. ---- */

enum {
    FPLC_ACKNOWLEDGE = 1,      /* reintegrate the target connection or channel, or with no target all */
    FPLC_CLEAR_LATCH = 2,      /* of the target block, or with no target of all */
    FPLC_SET_FAULT_STATE = 3,  /* send every output block to its fault state */
    FPLC_RESTART = 4,          /* leave the stop or the fault state */
    FPLC_STOP = 5,
    FPLC_LOCK = 6,
    FPLC_UNLOCK = 7,
    FPLC_WRITE = 8,            /* a variable that the project lists as writable, or a parameter while unlocked */
    FPLC_CONFIGURE_IN_RUN = 9, /* integer 1 begins it, and 0 ends it */
    FPLC_SIMULATE = 10,        /* an input or a fault of a simulated device */
    FPLC_NOTE = 11,            /* put text into the sequence of events */
    FPLC_REPORT_TROUBLE = 12   /* raise the system alarm with text, or with none clear it */
};

typedef struct {
    uint32_t size;
    uint32_t action;
    int64_t integer; /* the value, in the field that fplc_sample has it in; the other must be 0 */
    double real;
    const char *target, *text, *user; /* each may be NULL; user is for the journal */
} fplc_command;

/* [scan] Carries a command out at once. Unlike a scan, it allocates. */
fplc_result fplc_apply(fplc_runtime runtime, const fplc_command *command);
/* [any] Queues a command and waits for the scan that carries it out, so it is for
 * threads that do not scan. After FPLC_ERR_OFFLINE the command is never carried out. */
fplc_result fplc_submit(fplc_runtime runtime, const fplc_command *command);

/* ---- Events ---- */

typedef struct {
    uint32_t size;
    uint32_t active;   /* 1 as an alarm is raised */
    uint64_t sequence; /* from 1; 0 in the overflow event of this queue */
    uint64_t scan;
    int64_t unix_ns;
    /* The alarms "trip", "passivation", "communication", "runtime" and "system";
     * and "state", "command", "notice" and "overflow". There may be more in time. */
    char kind[32];
    char source[512], message[1024], user[128];
} fplc_event;

/* [any] Takes the oldest event, waiting up to wait_ms for one, or returns FPLC_NONE.
 * Events arrive within a cycle, or 2 ms, of their scan. 8192 can wait; an "overflow"
 * event counts those that found no room. */
fplc_result fplc_next_event(fplc_runtime runtime, uint32_t wait_ms, fplc_event *event);

/* ---- OPC UA ---- */

enum { FPLC_OPCUA_DENY_ANONYMOUS = 1, FPLC_OPCUA_DENY_UNSECURED = 2 };

typedef struct {
    uint32_t size;
    uint32_t flags;      /* FPLC_OPCUA_ */
    const char *address; /* HOST:PORT, by default 127.0.0.1:4840; port 0 picks one */
    const char *dir;     /* certificates and users, by default state_dir/opcua; with neither, nobody can command */
} fplc_opcua_config;

/* [any] Serves until fplc_opcua_stop or fplc_close. *url lasts until fplc_close; url may be NULL. */
fplc_result fplc_opcua_start(fplc_runtime runtime, const fplc_opcua_config *config, const char **url);
fplc_result fplc_opcua_stop(fplc_runtime runtime);

/* ---- The bare ends ----
 * These need no project, and do no I/O. Each cycle: receive, run your application, send.
 * Receive takes the channel's latest PDU, which may be an old one; one that is NULL or
 * of the wrong length counts as silence. It leaves process values in the data if the
 * status is VALID, and otherwise zeros, also after an error. Every other buffer has
 * exactly its configured size, and may be NULL if that is 0. Inputs travel from the
 * device or slave, and outputs to it. */

enum { /* control, for PROFIsafe's receive and send alike */
    FPLC_PS_USE_FAIL_SAFE = 0x01,       /* both ends: activate_FV_C, FV_activated_DS */
    FPLC_PS_ACKNOWLEDGE = 0x02,         /* host: OA_C; raise it after ACK_REQUEST, and hold it until that falls */
    FPLC_PS_ACKNOWLEDGE_CHANNELS = 0x04, /* host: ChF_Ack_C */
    FPLC_PS_ENABLE_IPAR = 0x08,         /* host: iPar_EN_C */
    FPLC_PS_USE_SECOND_WATCHDOG = 0x10, /* host: use_TO2 */
    FPLC_PS_REPORT_FAULT = 0x20,        /* device: Device_Fault_DS */
    FPLC_PS_REQUEST_CHANNEL_ACK = 0x40, /* device: ChF_Ack_Req_DS */
    FPLC_PS_REPORT_IPAR_OK = 0x80,      /* device: iPar_OK_DS */
    FPLC_PS_REPORT_IPAR_UNSAVED = 0x100 /* device: sets the indicator only */
};

enum { /* fplc_ps_status.flags */
    FPLC_PS_VALID = 0x01,
    FPLC_PS_CONNECTED = 0x02,
    FPLC_PS_FRESH = 0x04,               /* this call took a PDU with a new monitoring number */
    FPLC_PS_ACK_REQUEST = 0x08,         /* OA_Req */
    FPLC_PS_CHANNEL_ACK_REQUEST = 0x10, /* host: ChF_Ack_Req_S */
    FPLC_PS_IPAR_OK = 0x20,             /* host: iPar_OK_S */
    FPLC_PS_STORED_FAULT = 0x40,        /* host: keep it across a power-off */
    FPLC_PS_DEVICE_FAULT = 0x80,        /* host */
    FPLC_PS_DEVICE_FAIL_SAFE = 0x100,   /* host */
    FPLC_PS_IPAR_ENABLED = 0x200,       /* device: iPar_EN_DC */
    FPLC_PS_CHANNEL_ACK = 0x400         /* device: ChF_Ack_DC */
};

enum { /* fplc_ps_status.fault at a host */
    FPLC_PS_FAULT_CRC = 1, FPLC_PS_FAULT_TIMEOUT = 2, FPLC_PS_FAULT_DEVICE_CRC = 3,
    FPLC_PS_FAULT_DEVICE_TIMEOUT = 4, FPLC_PS_FAULT_LOOP_BACK = 5, FPLC_PS_FAULT_STORED = 6
};

typedef struct {
    uint32_t size;
    uint32_t flags;
    uint32_t fault;     /* 0 for none; at a device, the diagnosis code of IEC 61784-3-3 Table 3 */
    uint32_t indicator; /* device: 0 off, 1 on, 2 flashing at 0.5 Hz, 3 at 2 Hz */
} fplc_ps_status;

enum { /* the flags of both ends' configurations */
    FPLC_PS_CRC32 = 0x01,               /* F_CRC_Seed 1 */
    FPLC_PS_CHANNEL_PASSIVATION = 0x02, /* F_Passivation 1 */
    FPLC_PS_IPARAMETERS = 0x04,         /* the F-Parameters hold F_iPar_CRC */
    FPLC_PS_CHECK_SEQNR = 0x08,         /* host: F_Check_SeqNr */
    FPLC_PS_CHECK_IPAR = 0x10,          /* host: F_Check_iPar */
    FPLC_PS_BASIC = 0x20,               /* host: protocol BP, which lacks the loop-back check */
    FPLC_PS_START_WITH_FAULT = 0x40,    /* host: STORED_FAULT was set before the power-off */
    FPLC_PS_HAS_SECOND_WATCHDOG = 0x80, /* device: it supports F_WD_Time_2 */
    FPLC_PS_RUN_IN_TEST_MODE = 0x100    /* device: allow process values while F_iPar_CRC is 0 */
};

/* The length of a PDU with so much data under these configuration flags, or 0 if that is too much. */
size_t fplc_ps_pdu_size(uint32_t flags, size_t data_size);

typedef struct { uint64_t id; } fplc_fhost;

typedef struct {
    uint32_t size;
    uint32_t flags;
    uint32_t source, destination;             /* F_Source_Add, F_Dest_Add */
    uint32_t watchdog_ms, second_watchdog_ms; /* F_WD_Time, F_WD_Time_2 */
    uint32_t sil;                             /* F_SIL: 1 to 3, or 0 for none */
    uint32_t ipar_crc;
    uint32_t input_size, output_size;
    uint32_t delay_ms; /* how long a timeout waits before it is a stored fault */
} fplc_fhost_config;

fplc_result fplc_fhost_open(const fplc_fhost_config *config, fplc_fhost *host);
/* The F-Parameter record to write to the device. 32 octets are always room enough. */
fplc_result fplc_fhost_get_parameters(fplc_fhost host, uint8_t *record, size_t room, size_t *length);
fplc_result fplc_fhost_receive(fplc_fhost host, int64_t now_ns, uint32_t control, const uint8_t *pdu, size_t pdu_size,
                               uint8_t *inputs, size_t input_size, fplc_ps_status *status);
fplc_result fplc_fhost_send(fplc_fhost host, int64_t now_ns, uint32_t control, const uint8_t *outputs, size_t output_size,
                            uint8_t *pdu, size_t pdu_size);
fplc_result fplc_fhost_close(fplc_fhost host);

typedef struct { uint64_t id; } fplc_fdevice;

typedef struct {
    uint32_t size;
    uint32_t flags;
    uint32_t address; /* F_Dest_Add */
    uint32_t source;  /* the only F_Source_Add to accept, or 0 for any */
    uint32_t sil;     /* the highest F_SIL to accept */
    uint32_t input_size, output_size;
} fplc_fdevice_config;

fplc_result fplc_fdevice_open(const fplc_fdevice_config *config, fplc_fdevice *device);
/* Takes the host's F-Parameter record. With FPLC_ERR_REFUSED, *diagnosis is the code to report; it may be NULL. */
fplc_result fplc_fdevice_parameterize(fplc_fdevice device, const uint8_t *record, size_t length, uint32_t *diagnosis);
/* The iPar_CRC of the iParameters that the device now has, or 0 if it has none. */
fplc_result fplc_fdevice_set_ipar_crc(fplc_fdevice device, uint32_t crc);
fplc_result fplc_fdevice_receive(fplc_fdevice device, int64_t now_ns, uint32_t control, const uint8_t *pdu, size_t pdu_size,
                                 uint8_t *outputs, size_t output_size, fplc_ps_status *status);
fplc_result fplc_fdevice_send(fplc_fdevice device, uint32_t control, const uint8_t *inputs, size_t input_size,
                              uint8_t *pdu, size_t pdu_size);
fplc_result fplc_fdevice_close(fplc_fdevice device);

/* FSoE. One kind of handle serves a master and a slave. */
typedef struct { uint64_t id; } fplc_fsoe;

/* The length of a PDU with so much data, or 0 unless that is 1 or a small enough even number. */
size_t fplc_fsoe_pdu_size(size_t data_size);

typedef struct {
    uint32_t size;
    uint32_t connection_id, slave_address;
    uint32_t watchdog_ms;
    uint32_t input_size, output_size;
    const uint8_t *parameters; /* the slave's application parameters, without their length */
    size_t parameter_size;
} fplc_fsoe_master_config;

/* Judges what the master sent, inside fplc_fsoe_receive. Returns 0 to accept, 9 for a wrong
 * watchdog, 11 for wrong parameters, or a code of the device's own from 0x80. It must not throw. */
typedef uint8_t (*fplc_fsoe_check)(void *context, uint32_t watchdog_ms, const uint8_t *parameters, size_t size);

typedef struct {
    uint32_t size;
    uint32_t connection_id; /* the only one to accept, or 0 for any */
    uint32_t address;
    uint32_t input_size, output_size, parameter_size;
    fplc_fsoe_check check; /* with NULL, any watchdog and parameters will do */
    void *context;
} fplc_fsoe_slave_config;

enum { FPLC_FSOE_RESET = 0, FPLC_FSOE_SESSION = 1, FPLC_FSOE_CONNECTION = 2, FPLC_FSOE_PARAMETER = 3, FPLC_FSOE_DATA = 4 };
enum {
    FPLC_FSOE_VALID = 0x01,
    FPLC_FSOE_CONNECTED = 0x02,
    FPLC_FSOE_RESET_BY_PEER = 0x04,
    FPLC_FSOE_INDICATOR_LIT = 0x08 /* the FSoE STATUS indicator, at this moment */
};

typedef struct {
    uint32_t size;
    uint32_t flags;
    uint32_t state; /* FPLC_FSOE_RESET to FPLC_FSOE_DATA */
    uint32_t fault; /* why the connection is down, as a code of IEC 61784-3-12 Table 28 */
} fplc_fsoe_status;

fplc_result fplc_fsoe_open_master(const fplc_fsoe_master_config *config, fplc_fsoe *end);
fplc_result fplc_fsoe_open_slave(const fplc_fsoe_slave_config *config, fplc_fsoe *end);
/* A master receives inputs and sends outputs; a slave the other way round. */
fplc_result fplc_fsoe_receive(fplc_fsoe end, int64_t now_ns, const uint8_t *pdu, size_t pdu_size,
                              uint8_t *data, size_t data_size, fplc_fsoe_status *status);
fplc_result fplc_fsoe_send(fplc_fsoe end, int64_t now_ns, const uint8_t *data, size_t data_size, uint8_t *pdu, size_t pdu_size);
/* Chooses ProcessData or FailSafeData. It is FailSafeData at first and after every
 * reset of the connection, so this is the place for an operator's acknowledgement. */
fplc_result fplc_fsoe_set_process_data(fplc_fsoe end, bool process_data);
/* The next send is a Reset PDU, so do both before closing. code is 0, or at a slave its own from 0x80. */
fplc_result fplc_fsoe_reset(fplc_fsoe end, uint8_t code);
fplc_result fplc_fsoe_close(fplc_fsoe end);

#ifdef __cplusplus
}
#endif

#endif
