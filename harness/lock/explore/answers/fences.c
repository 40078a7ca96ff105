/* The lock is compiled once with a fence point after every line, and each question switches some of
 * them on in the model. A failing execution blames the points that it passed. */
#include "lock/explore/answers/fences.h"

#include "lock/explore/answers/candidates.h"
#include "lock/explore/verdict.h"

typedef struct {
    FencesTask task;
    GArray *own;
    const LoadedLock *lock;
    json_t *record;
    GError **error;
    bool is_refused;
    const PlaceSet *fenced;
    const PlaceSet *removed;
} Asking;

static int find_own(const Asking *asking, const Site *site)
{
    for (guint i = 0; i < asking->own->len; i++) {
        const OwnFence *fence = &g_array_index(asking->own, OwnFence, i);
        if (fence->line == site->line &&
            (int)fence->file == sources_find(asking->task.sources, site->file))
            return (int)i;
    }
    return -1;
}

static bool edit(void *context, const Site *site, Event *event)
{
    const Asking *asking = context;
    unsigned point = (unsigned)event->operand;
    if (event->kind == EVENT_FENCE &&
        place_set_has(asking->removed, (unsigned)find_own(asking, site)))
        event->order = ORDER_RELAXED;
    if (event->kind != EVENT_FENCE_POINT)
        return false;
    event->order = place_set_has(asking->fenced, point) ? ORDER_SEQ_CST : ORDER_RELAXED;
    return place_set_has(&asking->task.candidates, point);
}

static AdviceVerdict judge(Asking *asking, const PlaceSet *fenced, const PlaceSet *removed,
                           VariantVerdict *verdict)
{
    Variant variant = {.fence = asking->lock->task->fence, .edit = edit, .context = asking};
    asking->fenced = fenced;
    asking->removed = removed;
    asking->is_refused = !variant_verdict(asking->lock, variant, verdict, asking->error);
    if (asking->is_refused)
        return ADVICE_UNDECIDED;
    if (verdict->outcome == VARIANT_UNDECIDED) {
        record_set_text(asking->record, "reason", verdict->reason);
        return ADVICE_UNDECIDED;
    }
    if (verdict->outcome == VARIANT_FAILS)
        return ADVICE_FAILS;
    json_object_set_new(asking->record, "bounds", bounds_record(asking->lock, verdict->search));
    return ADVICE_HOLDS;
}

static AdviceVerdict ask(void *context, const PlaceSet *fenced, const PlaceSet *removed,
                         PlaceSet *blamed)
{
    g_auto(VariantVerdict) verdict = {0};
    AdviceVerdict answer = judge(context, fenced, removed, &verdict);
    g_autoptr(GArray) steps = answer == ADVICE_FAILS ? variant_failing_steps(&verdict) : NULL;
    for (guint i = 0; steps && i < steps->len; i++) {
        const FailingStep *step = &g_array_index(steps, FailingStep, i);
        if (step->event.kind == EVENT_FENCE_POINT && step->could_order)
            place_set_add(blamed, (unsigned)step->event.operand);
    }
    return answer;
}

static bool fails_in_order(void *context)
{
    const Asking *asking = context;
    Task task = *asking->lock->task;
    LoadedLock lock = *asking->lock;
    g_auto(VariantVerdict) verdict = {0};
    task.model = MODEL_SC;
    lock.task = &task;
    return variant_verdict(&lock, (Variant){.fence = task.fence}, &verdict, NULL) &&
           verdict.outcome == VARIANT_FAILS;
}

static int by_place(const void *left, const void *right)
{
    const OwnFence *a = left;
    const OwnFence *b = right;
    return a->file != b->file ? (int)a->file - (int)b->file : a->line - b->line;
}

/* A locked instruction in assembly is an update between fences, which cannot be removed. */
static bool is_beside_update(const ThreadTables *tables, const Site *site)
{
    for (uint32_t i = 0; i < tables->count; i++) {
        const Instruction *at = &tables->instructions[i];
        if (at->event.kind == EVENT_UPDATE && at->site->line == site->line &&
            g_strcmp0(at->site->file, site->file) == 0)
            return true;
    }
    return false;
}

static void find_own_fences(Asking *asking, const ThreadTables *tables)
{
    for (uint32_t i = 0; i < tables->count; i++) {
        const Instruction *at = &tables->instructions[i];
        if (at->event.kind != EVENT_FENCE || at->event.order == ORDER_RELAXED ||
            at->site->line == 0 || find_own(asking, at->site) >= 0 ||
            is_beside_update(tables, at->site))
            continue;
        int file = sources_find(asking->task.sources, at->site->file);
        if (file >= 0)
            g_array_append_vals(asking->own, &(OwnFence){(guint)file, at->site->line}, 1);
    }
    g_array_sort(asking->own, by_place);
}

/* A first search, with every fence in place, shows which points follow an access. */
static bool answer(const LoadedLock *lock, json_t *record, void *context, GError **error)
{
    Asking *asking = context;
    g_auto(VariantVerdict) verdict = {0};
    asking->lock = lock;
    asking->record = record;
    asking->error = error;
    if (!survey_under_sc(lock, record, error))
        return false;
    for (guint i = 0; i < asking->task.points->len; i++)
        place_set_add(&asking->task.candidates, i);
    if (judge(asking, &asking->task.candidates, &(PlaceSet){{0}}, &verdict) == ADVICE_UNDECIDED)
        return !asking->is_refused;
    asking->task.candidates = points_after_accesses(
        verdict.search->tables, model_row(lock->task->model)->stores == STORES_BY_HAPPENS_BEFORE);
    find_own_fences(asking, verdict.search->tables);
    fences_advise(&asking->task, record);
    return !asking->is_refused;
}

static char *build_marked(const Sources *sources, const GArray *points, const Checker *checker,
                          GError **error)
{
    g_autoptr(GArray) splices = splices_new();
    for (guint i = 0; points && i < points->len; i++) {
        const FencePoint *point = &g_array_index(points, FencePoint, i);
        splices_add(splices, point->file, point->offset, 0, " fenceline_fence_point(%u);", i);
    }
    g_autoptr(Draft) draft = draft_new(sources, splices, "", error);
    return draft ? checker->build(checker->context, draft, error) : NULL;
}

static char *build(const Sources *sources, const GArray *points, const Checker *checker,
                   GError **error)
{
    char *marked = build_marked(sources, points, checker, NULL);
    g_autofree char *unmarked = marked ? NULL : build_marked(sources, NULL, checker, error);
    if (unmarked)
        fail(error, "%s: its macros hide where statements end, so fences cannot be placed",
             sources_file(sources, 0)->path);
    return marked;
}

json_t *lock_fences(const Task *task, const Sources *sources, const Checker *checker)
{
    g_autoptr(GError) cause = NULL;
    g_autoptr(GArray) points = fence_points_find(sources);
    g_autoptr(GArray) own = g_array_new(FALSE, FALSE, sizeof(OwnFence));
    g_autofree char *library =
        fences_fit(sources, points, &cause) ? build(sources, points, checker, &cause) : NULL;
    Asking asking = {{sources, points, {{0}}, own, ask, fails_in_order, &asking}, .own = own};
    Task marked = *task;
    json_t *record = task_record(task, "fences");

    marked.library = library;
    fences_start_record(record);
    task_answer(&marked, (Answer){answer, &asking, "reason"}, cause, record);
    /* Under C11 the state search alone can pass what `checker` fails. */
    if (model_row(task->model)->stores == STORES_BY_HAPPENS_BEFORE &&
        json_array_size(json_object_get(record, "sets")) > 0)
        fences_advise_by_table(checker, sources, task->model, task->fence, record);
    return record;
}
