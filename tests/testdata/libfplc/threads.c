/* What the guide says of threads and of the host's signals. */
#include "expect.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <time.h>
#include <unistd.h>

static fplc_runtime runtime;
static sem_t commanded, signalled;

static void *command(void *unused) {
    fplc_command write = command_for(FPLC_WRITE, "main.divisor", 4, 0);
    HOLDS(*fplc_last_error() == 0);
    OK(fplc_submit(runtime, &write));
    FAILS(fplc_submit(runtime, NULL), FPLC_ERR_ARGUMENT, "command");
    sem_post(&commanded);
    return unused;
}

static void *log_events(void *unused) {
    fplc_event event = {.size = sizeof event};
    fplc_result result;
    while ((result = fplc_next_event(runtime, UINT32_MAX, &event)) == FPLC_OK) {}
    HOLDS(result == FPLC_ERR_HANDLE);
    return unused;
}

/* Counts the scans that were not refused. */
static void *scan_out_of_turn(void *scans) {
    for (int i = 0; i < 50000; i++) {
        fplc_result result = fplc_scan(runtime, 0);
        HOLDS(result == FPLC_OK || result == FPLC_ERR_BUSY);
        *(uint64_t *)scans += result == FPLC_OK;
    }
    return NULL;
}

static void threads(const char *project) {
    pthread_t commander, logger, intruder;
    fplc_status status = {.size = sizeof status};
    uint64_t mine = 0, theirs = 0;
    runtime = open_project(project, NULL);
    pthread_create(&logger, NULL, log_events, NULL);
    pthread_create(&intruder, NULL, scan_out_of_turn, &theirs);
    scan_out_of_turn(&mine);
    pthread_join(intruder, NULL);
    OK(fplc_get_status(runtime, &status));
    HOLDS(status.scans == mine + theirs && read_path(runtime, "main.scans").integer == (int64_t)status.scans);

    FAILS(fplc_get_status(runtime, NULL), FPLC_ERR_ARGUMENT, "status");
    pthread_create(&commander, NULL, command, NULL);
    while (sem_trywait(&commanded) != 0) {
        OK(fplc_scan(runtime, 0));
        nanosleep(&(struct timespec){0, 5 * MS}, NULL);
    }
    pthread_join(commander, NULL);
    HOLDS(read_path(runtime, "main.quotient").integer == 25 && strstr(fplc_last_error(), "status"));
    OK(fplc_close(runtime));
    pthread_join(logger, NULL);
}

static void on_signal(int number) {
    (void)number;
    sem_post(&signalled);
}

static void signals(void) {
    struct sigaction action;
    const int untouched[] = {SIGINT, SIGTERM, SIGHUP, SIGALRM, SIGUSR1, SIGCHLD, SIGRTMIN + 1};
    const int taken[] = {SIGSEGV, SIGBUS, SIGFPE, SIGPIPE, SIGURG};
    for (size_t i = 0; i < sizeof untouched / sizeof *untouched; i++)
        HOLDS(sigaction(untouched[i], NULL, &action) == 0 && (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN));
    for (size_t i = 0; i < sizeof taken / sizeof *taken; i++)
        HOLDS(sigaction(taken[i], NULL, &action) == 0 && action.sa_handler != SIG_DFL && action.sa_flags & SA_ONSTACK);

    /* Blocked here, the signal goes to one of the library's threads. */
    sigset_t term;
    sigemptyset(&term);
    sigaddset(&term, SIGTERM);
    action = (struct sigaction){.sa_handler = on_signal, .sa_flags = SA_ONSTACK | SA_RESTART};
    HOLDS(sigaction(SIGTERM, &action, NULL) == 0 && pthread_sigmask(SIG_BLOCK, &term, NULL) == 0);
    kill(getpid(), SIGTERM);
    while (sem_wait(&signalled) != 0) {}
}

int main(int argc, char **argv) {
    HOLDS(argc == 3);
    sem_init(&commanded, 0, 0);
    sem_init(&signalled, 0, 0);
    threads(argv[1]);
    signals();
    return 0;
}
