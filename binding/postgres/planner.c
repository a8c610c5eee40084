/* The planner's support function for the functions that take an image. It sees what a running call
 * cannot. */
#include "keys.h"

#include <catalog/pg_type.h>
#include <nodes/makefuncs.h>
#include <nodes/nodeFuncs.h>
#include <nodes/pathnodes.h>
#include <nodes/supportnodes.h>
#include <optimizer/optimizer.h>
#include <parser/parse_relation.h>
#include <rewrite/rewriteManip.h>
#include <utils/builtins.h>
#include <utils/fmgroids.h>
#include <utils/lsyscache.h>

/* A constant, or text that was cast, has lost its type by now. The parsed query still has it. */
static bool checkKeys(Node* node, void* function) {
  if (node == NULL) return false;
  if (IsA(node, FuncExpr) && ((FuncExpr*)node)->funcid == *(Oid*)function &&
      list_length(((FuncExpr*)node)->args) == 2) {
    ListCell* cell = NULL;
    foreach (cell, ((FuncExpr*)node)->args) {
      Node* argument = lfirst(cell);
      if (IsA(argument, NamedArgExpr)) argument = (Node*)((NamedArgExpr*)argument)->arg;
      refuseLooseEquality(argument); /* an image always passes */
    }
  }
  /* This does not enter subqueries, each of which is planned with a root of its own. */
  return expression_tree_walker(node, checkKeys, function);
}

static bool mayReadTemporaryTable(const PlannerInfo* root, Query* subquery) {
  if (isQueryUsingTempRelation(subquery)) return true;
  for (; root != NULL; root = root->parent_root) {
    for (int i = 0; i < list_length(root->parse->cteList); i++) {
      const CommonTableExpr* with = list_nth(root->parse->cteList, i);
      if (isQueryUsingTempRelation((Query*)with->ctequery)) return true;
    }
  }
  return false;
}

/* Parallel workers are handed a subquery's result as it is, which for a large image is a pointer
 * into its table. They cannot read a temporary one. This turns (SELECT image …) into
 * (SELECT (SELECT image …) || ''), so that the leader fetches the bytes, once. */
static Node* fetchedByLeader(const SubLink* image) {
  Node* inner = copyObjectImpl(image);
  IncrementVarSublevelsUp(inner, 1, 0);
  Const* nothing =
      makeConst(BYTEAOID, -1, InvalidOid, -1, PointerGetDatum(cstring_to_text("")), false, false);
  FuncExpr* bytes = makeFuncExpr(F_BYTEACAT, BYTEAOID, list_make2(inner, nothing), InvalidOid,
                                 InvalidOid, COERCE_EXPLICIT_CALL);
  Query* query = makeNode(Query);
  query->commandType = CMD_SELECT;
  query->canSetTag = true;
  query->hasSubLinks = true;
  query->jointree = makeFromExpr(NIL, NULL);
  query->targetList = list_make1(makeTargetEntry((Expr*)bytes, 1, pstrdup("image"), false));
  SubLink* outer = makeNode(SubLink);
  outer->subLinkType = EXPR_SUBLINK;
  outer->subselect = (Node*)query;
  outer->location = -1;
  return (Node*)outer;
}

/* Also within an expression: coalesce, CASE and domains hand the pointer on. */
static Node* fetchSubqueries(Node* node, void* root) {
  if (node == NULL) return NULL;
  if (!IsA(node, SubLink)) return expression_tree_mutator(node, fetchSubqueries, root);
  const SubLink* subquery = (SubLink*)node;
  /* One that depends on the row runs in the leader anyway, and must not be fetched for each row. */
  const bool isHandedOver = subquery->subLinkType == EXPR_SUBLINK &&
                            !contain_vars_of_level(node, 0) && !contain_aggs_of_level(node, 0);
  if (!isHandedOver || getBaseType(exprType(node)) != BYTEAOID ||
      !mayReadTemporaryTable(root, (Query*)subquery->subselect)) {
    return node;
  }
  return fetchedByLeader(subquery);
}

static Node* simplify(PlannerInfo* root, const FuncExpr* call) {
  if (root == NULL || root->parse == NULL) return NULL;
  Oid function = call->funcid;
  if (exprType(llast(call->args)) == TEXTOID) {
    query_tree_walker(root->parse, checkKeys, &function, QTW_IGNORE_RC_SUBQUERIES);
  }

  Node* image = linitial(call->args);
  if (root->glob == NULL || !root->glob->parallelModeOK || !checkExprHasSubLink(image)) return NULL;
  List* arguments = list_copy(call->args);
  linitial(arguments) = fetchSubqueries(image, root);
  return (Node*)makeFuncExpr(function, call->funcresulttype, arguments, call->funccollid,
                             call->inputcollid, COERCE_EXPLICIT_CALL);
}

PG_FUNCTION_INFO_V1(burr_pg_support);
Datum burr_pg_support(PG_FUNCTION_ARGS) {
  const Node* request = (Node*)PG_GETARG_POINTER(0);
  if (!IsA(request, SupportRequestSimplify)) PG_RETURN_POINTER(NULL);
  const SupportRequestSimplify* asked = (const SupportRequestSimplify*)request;
  PG_RETURN_POINTER(simplify(asked->root, asked->fcall));
}
