/* A SQLite extension for tests and benchmarks. It does what no driver offers, in any host.
 *
 *   load_watched(path, forgetful)   loads burr through a copy of SQLite's table of functions; a
 *                                   forgetful SQLite keeps no auxiliary data in negative slots
 *   blobs_made()                    how many images burr has returned since the last call
 *   interrupt_at_check(n)           interrupts when burr asks for the nth time, or now for 0
 *   start_clock(ms)                 starts it now if ms is negative, or else interrupts so much
 *                                   later, from another thread, and starts it then
 *   read_clock()                    in milliseconds
 *   ignore_pragmas()                sets an authorizer that makes SQLite pass over them
 *   heap_used()                     sqlite3_memory_used */
#include <dlfcn.h>
#include <pthread.h>
#include <sqlite3ext.h>
#include <stddef.h>
#include <time.h>

static const sqlite3_api_routines* sqlite3_api;
static sqlite3_api_routines watched;
static int blobs, checksLeft;

static void resultBlob(sqlite3_context* context, const void* bytes, sqlite3_uint64 size,
                       void (*destroy)(void*)) {
  blobs++;
  sqlite3_result_blob64(context, bytes, size, destroy);
}

static int prepare(sqlite3* db, const char* sql, int size, sqlite3_stmt** out, const char** rest) {
  if (checksLeft > 0 && --checksLeft == 0) sqlite3_interrupt(db);
  return sqlite3_prepare_v2(db, sql, size, out, rest);
}

static void setForgetfully(sqlite3_context* context, int slot, void* data, void (*destroy)(void*)) {
  if (slot >= 0) {
    sqlite3_set_auxdata(context, slot, data, destroy);
  } else if (destroy != NULL) {
    destroy(data);
  }
}

static void loadWatched(sqlite3_context* context, int count, sqlite3_value** arguments) {
  (void)count;
  typedef int Init(sqlite3*, char**, const sqlite3_api_routines*);
  void* library = dlopen((const char*)sqlite3_value_text(arguments[0]), RTLD_NOW);
  Init* init = (Init*)dlsym(library, "sqlite3_burrsqlite_init");
  watched = *sqlite3_api;
  watched.result_blob64 = resultBlob;
  watched.prepare_v2 = prepare;
  if (sqlite3_value_int(arguments[1])) watched.set_auxdata = setForgetfully;
  char* message = NULL;
  sqlite3_result_int(context, init(sqlite3_context_db_handle(context), &message, &watched));
}

static void blobsMade(sqlite3_context* context, int count, sqlite3_value** arguments) {
  (void)count, (void)arguments;
  sqlite3_result_int(context, blobs);
  blobs = 0;
}

static void interruptAtCheck(sqlite3_context* context, int count, sqlite3_value** arguments) {
  (void)count;
  checksLeft = sqlite3_value_int(arguments[0]);
  if (checksLeft == 0) sqlite3_interrupt(sqlite3_context_db_handle(context));
}

static double milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static pthread_t interrupter;
static long delay;
static double startedAt;

static void* interruptLater(void* db) {
  const struct timespec time = {delay / 1000, delay % 1000 * 1000000};
  nanosleep(&time, NULL);
  startedAt = milliseconds();
  sqlite3_interrupt(db);
  return NULL;
}

static void startClock(sqlite3_context* context, int count, sqlite3_value** arguments) {
  (void)count;
  delay = sqlite3_value_int(arguments[0]);
  startedAt = milliseconds();
  if (delay < 0) return;
  pthread_create(&interrupter, NULL, interruptLater, sqlite3_context_db_handle(context));
}

static void readClock(sqlite3_context* context, int count, sqlite3_value** arguments) {
  (void)count, (void)arguments;
  const double now = milliseconds();
  if (delay >= 0) pthread_join(interrupter, NULL);
  sqlite3_result_double(context, now - startedAt);
}

static void heapUsed(sqlite3_context* context, int count, sqlite3_value** arguments) {
  (void)count, (void)arguments;
  sqlite3_result_int64(context, sqlite3_memory_used());
}

static int withoutPragmas(void* data, int action, const char* first, const char* second,
                          const char* database, const char* trigger) {
  (void)data, (void)first, (void)second, (void)database, (void)trigger;
  return action == SQLITE_PRAGMA ? SQLITE_IGNORE : SQLITE_OK;
}

static void ignorePragmas(sqlite3_context* context, int count, sqlite3_value** arguments) {
  (void)count, (void)arguments;
  sqlite3_set_authorizer(sqlite3_context_db_handle(context), withoutPragmas, NULL);
}

int sqlite3_probe_init(sqlite3* db, char** message, const sqlite3_api_routines* api) {
  (void)message;
  static const struct {
    const char* name;
    int arguments;
    void (*body)(sqlite3_context*, int, sqlite3_value**);
  } functions[] = {{"load_watched", 2, loadWatched},
                   {"blobs_made", 0, blobsMade},
                   {"interrupt_at_check", 1, interruptAtCheck},
                   {"start_clock", 1, startClock},
                   {"read_clock", 0, readClock},
                   {"ignore_pragmas", 0, ignorePragmas},
                   {"heap_used", 0, heapUsed}};
  sqlite3_api = api;
  int status = SQLITE_OK;
  for (size_t i = 0; i < sizeof functions / sizeof *functions && status == SQLITE_OK; i++) {
    status = sqlite3_create_function(db, functions[i].name, functions[i].arguments, SQLITE_UTF8,
                                     NULL, functions[i].body, NULL, NULL);
  }
  return status;
}
