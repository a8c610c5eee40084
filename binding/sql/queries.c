#include "sql/queries.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static burr_status fail(burr_status status, const char* message, burr_error* error) {
  snprintf(error->message, sizeof error->message, "%s", message);
  return status;
}

void burr_sql_clear(burr_sql_view* view) {
  burr_structure_free(view->structure);
  view->structure = NULL;
}

burr_status burr_sql_view_bytes(burr_sql_view* view, const void* bytes, size_t size, unsigned flags,
                                burr_error* error) {
  burr_sql_clear(view);
  const burr_status status = burr_structure_view(&view->structure, bytes, size, flags, error);
  if (status != BURR_OK) return status;
  memcpy(view->head, bytes, size < kBurrSqlHead ? size : kBurrSqlHead);
  burr_sql_start_sweep(&view->sweep, bytes, size);
  return BURR_OK;
}

/* `index` is what a compressed retrieval answered. */
static burr_status lookUp(const burr_structure* structure, uint64_t index, bool asText,
                          burr_sql_answer* answer, burr_error* error) {
  burr_value value;
  const burr_status status = burr_structure_value(structure, index, &value, error);
  if (status != BURR_OK) return status;
  if (value.type == BURR_VALUE_UTF16) {
    return fail(BURR_INVALID_ARGUMENT,
                "the key's value is a string with a lone surrogate, which SQL text cannot hold",
                error);
  }
  answer->is_null = value.type == BURR_VALUE_NONE;
  answer->text = value.text;
  answer->size = value.size;
  if (!asText && value.type == BURR_VALUE_INTEGER && value.size < sizeof answer->digits) {
    memcpy(answer->digits, value.text, value.size);
    answer->digits[value.size] = '\0';
    errno = 0;
    answer->integer = strtoll(answer->digits, NULL, 10);
    if (errno == 0) answer->text = NULL;
  }
  return BURR_OK;
}

burr_status burr_sql_ask(burr_sql_view* view, burr_sql_question question, uint64_t hash,
                         burr_sql_answer* answer, burr_error* error) {
  const burr_structure* structure = view->structure;
  const bool isSet = structure->kind == BURR_FILTER || structure->kind == BURR_EXACT_SET;
  if (isSet != (question == BURR_SQL_CONTAINS)) {
    return fail(BURR_WRONG_KIND,
                isSet ? "the image is not a retrieval or a perfect hash; burr_info tells its kind"
                      : "the image is not a filter or an exact set; burr_info tells its kind",
                error);
  }
  const uint64_t result = burr_structure_query_hash(structure, hash);
  burr_sql_continue_sweep(&view->sweep);
  answer->is_null = false;
  answer->integer = (int64_t)result;
  answer->text = NULL;
  if (structure->kind == BURR_COMPRESSED_RETRIEVAL) {
    return lookUp(structure, result, question == BURR_SQL_GET_TEXT, answer, error);
  }
  if (question == BURR_SQL_GET_TEXT) {
    answer->size =
        snprintf(answer->digits, sizeof answer->digits, "%llu", (unsigned long long)result);
    answer->text = answer->digits;
  }
  return BURR_OK;
}

static burr_status openFile(const char* path, burr_sql_file** opened, burr_error* error) {
  const size_t size = strlen(path) + 1;
  burr_sql_file* file = calloc(1, sizeof *file + size);
  if (file == NULL) return fail(BURR_OUT_OF_MEMORY, "out of memory", error);
  const burr_status status = burr_structure_open(&file->view.structure, path, 0, error);
  if (status != BURR_OK) {
    free(file);
    if (status == BURR_SYSTEM) return status; /* names the file already */
    const burr_error cause = *error;
    snprintf(error->message, sizeof error->message, "'%.300s': %.190s", path, cause.message);
    return status;
  }
  burr_sql_start_sweep(&file->view.sweep, file->view.structure->bytes, file->view.structure->size);
  file->path = memcpy(file + 1, path, size);
  file->users = 1;
  *opened = file;
  return BURR_OK;
}

/* Takes the file off the list, which keeps no gap. NULL if it is not there. */
static burr_sql_file* takeOut(burr_sql_files* files, const char* path) {
  for (int i = 0; i < kBurrSqlMostFiles && files->kept[i] != NULL; i++) {
    burr_sql_file* file = files->kept[i];
    if (strcmp(file->path, path) != 0) continue;
    for (; i + 1 < kBurrSqlMostFiles; i++) files->kept[i] = files->kept[i + 1];
    files->kept[i] = NULL;
    return file;
  }
  return NULL;
}

burr_status burr_sql_acquire(burr_sql_files* files, const char* path, burr_sql_file** file,
                             burr_error* error) {
  *file = NULL;
  burr_sql_file* found = takeOut(files, path);
  if (found == NULL || found->is_damaged || burr_structure_is_stale(found->view.structure)) {
    burr_sql_release(found);
    const burr_status status = openFile(path, &found, error);
    if (status != BURR_OK) return status;
  }
  burr_sql_release(files->kept[kBurrSqlMostFiles - 1]);
  for (int i = kBurrSqlMostFiles - 1; i > 0; i--) files->kept[i] = files->kept[i - 1];
  files->kept[0] = found;
  found->users++;
  *file = found;
  return BURR_OK;
}

void burr_sql_release(burr_sql_file* file) {
  if (file == NULL || --file->users != 0) return;
  burr_sql_clear(&file->view);
  free(file);
}

void burr_sql_release_all(burr_sql_files* files) {
  for (int i = 0; i < kBurrSqlMostFiles; i++) {
    burr_sql_release(files->kept[i]);
    files->kept[i] = NULL;
  }
}
