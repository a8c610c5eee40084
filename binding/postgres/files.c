/* The functions that query a file on the server. */
#include "scalars.h"

#include <access/xact.h>
#include <port/atomics.h>
#include <utils/builtins.h>

#ifndef WIN32
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

#include "keys.h"

static burr_sql_files files;

/* Reading a mapped file that has been cut short, as `cp` does, raises SIGBUS, and a backend that
 * dies of it restarts the whole server. So a fault between these addresses gets a page of zeros,
 * and becomes an error afterwards. No contents can make a query read outside the image. */
static volatile uintptr_t guardedBegin, guardedEnd;
static volatile sig_atomic_t hasFaulted;

static void guard(uintptr_t begin, uintptr_t end) {
  guardedBegin = begin;
  guardedEnd = end;
}

#ifdef WIN32
static void catchFaults(void) {} /* Windows lets nobody shorten a mapped file. */
#else
static struct sigaction earlierAction;
static uintptr_t pageSize;

static void onFault(int signal, siginfo_t* fault, void* context) {
  (void)context;
  const uintptr_t address = (uintptr_t)fault->si_addr;
  if (fault->si_code > 0 && address >= guardedBegin && address < guardedEnd &&
      mmap((void*)(address - address % pageSize), pageSize, PROT_READ,
           MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) != MAP_FAILED) {
    hasFaulted = true;
    return;
  }
  sigaction(signal, &earlierAction, NULL);
  raise(signal);
}

static void catchFaults(void) {
  if (pageSize != 0) return;
  pageSize = (uintptr_t)sysconf(_SC_PAGESIZE);
  struct sigaction action = {.sa_flags = SA_SIGINFO};
  action.sa_sigaction = onFault;
  sigemptyset(&action.sa_mask);
  sigaction(SIGBUS, &action, &earlierAction);
}
#endif

/* Ends the guard. `file` may be NULL. */
static void raiseIfFaulted(burr_sql_file* file, const text* path) {
  guard(0, 0);
  if (!hasFaulted && (file == NULL || !file->is_damaged)) return;
  hasFaulted = false;
  if (file != NULL) file->is_damaged = true;
  ereport(ERROR, errcode(ERRCODE_IO_ERROR),
          errmsg("'%s' was cut short, or could not be read", text_to_cstring(path)),
          errhint("Replace a file by renaming another over it, as save does."));
}

typedef struct FileCall {
  Oid keyType;
  burr_sql_file* file;
  size_t pathSize;
  /* PL/pgSQL keeps fn_extra from one statement to the next. */
  TimestampTz statement;
} FileCall;

static void releaseCall(void* call) { burr_sql_release(((FileCall*)call)->file); }

static FileCall* callOf(FunctionCallInfo fcinfo, const text* path) {
  if (fcinfo->flinfo->fn_extra == NULL) {
    const Oid type = comparedKeyType(fcinfo, 1);
    fcinfo->flinfo->fn_extra = newExtra(fcinfo, sizeof(FileCall), releaseCall);
    ((FileCall*)fcinfo->flinfo->fn_extra)->keyType = type;
  }
  FileCall* call = fcinfo->flinfo->fn_extra;
  const TimestampTz statement = GetCurrentStatementStartTimestamp();
  const size_t size = VARSIZE_ANY_EXHDR(path);
  if (call->file != NULL && call->statement == statement && call->pathSize == size &&
      memcmp(call->file->path, VARDATA_ANY(path), size) == 0) {
    return call;
  }
  const char* name = text_to_cstring(path);
  burr_error error;
  burr_sql_release(call->file);
  catchFaults();
  guard(0, UINTPTR_MAX); /* where it will be mapped is not known yet */
  const burr_status status = burr_sql_acquire(&files, name, &call->file, &error);
  call->statement = statement;
  call->pathSize = size;
  raiseIfFaulted(call->file, path);
  raiseIfFailed(status, &error);
  return call;
}

static Datum ask(FunctionCallInfo fcinfo, burr_sql_question question) {
  const text* path = PG_GETARG_TEXT_PP(0);
  const FileCall* call = callOf(fcinfo, path);
  const burr_structure* image = call->file->view.structure;
  const uint64_t hash = hashOfKey(PG_GETARG_DATUM(1), call->keyType, burr_sql_hashing_of(image));
  const uintptr_t begin = (uintptr_t)image->bytes;
  burr_sql_answer answer;
  burr_error error;
  /* Nothing that can raise an error runs under the guard. */
  guard(begin, begin + image->size);
  const burr_status status = burr_sql_ask(&call->file->view, question, hash, &answer, &error);
  raiseIfFaulted(call->file, path);
  raiseIfFailed(status, &error);
  if (answer.text != NULL) {
    char* copy = palloc(answer.size);
    guard(begin, begin + image->size);
    pg_compiler_barrier();
    answer.text = memcpy(copy, answer.text, answer.size);
    pg_compiler_barrier();
    raiseIfFaulted(call->file, path);
  }
  return datumOfAnswer(fcinfo, question, &answer);
}

PG_FUNCTION_INFO_V1(burr_pg_file_contains);
Datum burr_pg_file_contains(PG_FUNCTION_ARGS) { return ask(fcinfo, BURR_SQL_CONTAINS); }

PG_FUNCTION_INFO_V1(burr_pg_file_get);
Datum burr_pg_file_get(PG_FUNCTION_ARGS) { return ask(fcinfo, BURR_SQL_GET); }

PG_FUNCTION_INFO_V1(burr_pg_file_get_text);
Datum burr_pg_file_get_text(PG_FUNCTION_ARGS) { return ask(fcinfo, BURR_SQL_GET_TEXT); }
