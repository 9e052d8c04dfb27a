/* Which closed pieces are solids and which are cavities: 305, and 403 to 405. */
#include "repair/steps/steps.h"

enum { MOST_SAMPLES = 9 };

typedef struct shell {
    v3d_range faces; /* in the list that goes with the shells */
    double volume, area;
    v3d_box box;
    uint32_t holder; /* the smallest larger shell that it lies in for the most part, or V3D_NONE */
    bool is_within;  /* that one, wholly */
} shell;

typedef struct shells {
    const v3d_net *net;
    v3d_keys faces;
    V3D_LIST(shell) list;
    v3d_keys order; /* the largest first */
} shells;

static const v3d_net_face *face_at(const shells *all, uint32_t place)
{
    return &all->net->faces.items[all->faces.items[place].item];
}

/* How many of some points just behind its faces lie in the other, as a share. */
static double share_in(const shells *all, const shell *own, const shell *other)
{
    uint32_t stride = v3d_range_size(own->faces) / MOST_SAMPLES + 1, tried = 0, inside = 0;
    for (uint32_t i = own->faces.first; i < own->faces.end; i += stride, tried++) {
        v3d_vec behind = v3d_vec_times(v3d_face_slab(all->net, face_at(all, i)).normal, own->volume > 0 ? -1e-5 : 1e-5);
        v3d_vec place = v3d_vec_plus(v3d_face_inside(all->net, face_at(all, i)), behind);
        double winding = 0;
        for (uint32_t k = other->faces.first; k < other->faces.end; k++)
            winding += v3d_face_winding(all->net, face_at(all, k), place);
        inside += fabs(winding) > 0.5;
        v3d_context_poll(all->net->context);
    }
    return (double)inside / tried;
}

static shell measure_shell(const shells *all, v3d_range faces)
{
    shell made = {faces, .box = v3d_face_box(all->net, face_at(all, faces.first), 0), .holder = V3D_NONE};
    v3d_vec apex = v3d_net_place(all->net, *face_at(all, faces.first)->rings->points);
    for (uint32_t i = faces.first; i < faces.end; i++) {
        v3d_box box = v3d_face_box(all->net, face_at(all, i), 0);
        v3d_box_add_box(&made.box, &box);
        made.volume += v3d_face_volume(all->net, face_at(all, i), apex);
        made.area += v3d_face_slab(all->net, face_at(all, i)).area;
    }
    return made;
}

static shells find_shells(const v3d_net *net)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_links links = v3d_net_links(net);
    const uint32_t *pieces = v3d_net_pieces(net, &links, false);
    shells all = {net};
    for (uint32_t face = 0; face < net->faces.count; face++)
        V3D_PUSH(scratch, all.faces) = (v3d_keyed){pieces[face], face};
    v3d_keys_sort(&all.faces);
    for (v3d_range faces = {0}; faces.first < all.faces.count; faces.first = faces.end) {
        faces.end = (uint32_t)v3d_keys_find(&all.faces, all.faces.items[faces.first].key + 1);
        V3D_PUSH(scratch, all.list) = measure_shell(&all, faces);
        V3D_PUSH(scratch, all.order) =
            (v3d_keyed){v3d_key_of(-fabs(V3D_LAST(all.list).volume)), (uint32_t)all.list.count - 1};
    }
    v3d_keys_sort(&all.order);
    for (size_t i = 1; i < all.order.count; i++, v3d_context_poll(net->context)) {
        shell *own = &all.list.items[all.order.items[i].item];
        for (size_t k = i; k-- > 0 && own->holder == V3D_NONE;) {
            const shell *other = &all.list.items[all.order.items[k].item];
            double share = v3d_boxes_meet(&own->box, &other->box) ? share_in(&all, own, other) : 0;
            own->holder =
                share > 0.5 || (share > 0 && own->volume * other->volume < 0) ? all.order.items[k].item : V3D_NONE;
            own->is_within = share == 1 && v3d_box_holds(&other->box, &own->box);
        }
    }
    return all;
}

/* A piece of a shell that faces the same way as the solid around it is no cavity, but lies in it. */
void v3d_direct_shells(v3d_net *net, const bool *was_cavity)
{
    v3d_mark mark = v3d_arena_mark(&net->context->scratch);
    shells all = find_shells(net);
    bool *is_cavity = V3D_ZEROED(&net->context->scratch, bool, all.list.count);
    for (size_t i = 0; i < all.order.count; i++) {
        const shell *own = &all.list.items[all.order.items[i].item];
        const shell *holder = own->holder == V3D_NONE || is_cavity[own->holder] ? NULL : &all.list.items[own->holder];
        const v3d_net_face *first = face_at(&all, own->faces.first);
        bool is_stated = !v3d_face_is_new(first) && was_cavity[first->origin];
        bool faces_in = is_cavity[all.order.items[i].item] =
            holder && (own->volume * holder->volume < 0 || (is_stated && own->is_within));
        bool is_dropped = fabs(own->volume) < 1e-3 * v3d_net_least_step(net) * own->area;
        for (uint32_t k = own->faces.first; k < own->faces.end; k++) {
            v3d_net_face *face = &net->faces.items[all.faces.items[k].item];
            if (is_dropped)
                face->ring_count = 0;
            else if ((own->volume < 0) != faces_in)
                v3d_net_turn_face(net, face);
        }
    }
    v3d_arena_rewind(&net->context->scratch, mark);
    v3d_net_sweep(net);
}

void v3d_drop_crumbs(v3d_net *net, double thickness)
{
    v3d_mark mark = v3d_arena_mark(&net->context->scratch);
    shells all = find_shells(net);
    for (size_t i = 1; i < all.order.count; i++) {
        const shell *own = &all.list.items[all.order.items[i].item];
        for (uint32_t k = own->faces.first; k < own->faces.end && fabs(own->volume) < thickness * own->area; k++)
            net->faces.items[all.faces.items[k].item].ring_count = 0;
    }
    v3d_arena_rewind(&net->context->scratch, mark);
    v3d_net_sweep(net);
}

static void add_shell(const shells *all, const shell *added, v3d_nesting *nesting)
{
    v3d_arena *scratch = &all->net->context->scratch;
    for (uint32_t i = added->faces.first; i < added->faces.end; i++)
        V3D_PUSH(scratch, nesting->faces) = all->faces.items[i].item;
    V3D_PUSH(scratch, nesting->shell_ends) = (uint32_t)nesting->faces.count;
}

static bool is_cavity_of(const shell *own, uint32_t holder)
{
    return own->volume < 0 && own->holder == holder;
}

v3d_nesting v3d_nest_shells(const v3d_net *net)
{
    v3d_nesting nesting = {0};
    shells all = find_shells(net);
    for (uint32_t i = 0; i < all.list.count; i++, v3d_context_poll(net->context)) {
        const shell *own = &all.list.items[i];
        if (own->holder != V3D_NONE && own->volume < 0 && all.list.items[own->holder].volume >= 0)
            continue;
        add_shell(&all, own, &nesting);
        for (size_t k = 0; k < all.list.count && own->volume >= 0; k++)
            if (is_cavity_of(&all.list.items[k], i))
                add_shell(&all, &all.list.items[k], &nesting);
        V3D_PUSH(&net->context->scratch, nesting.solid_ends) = (uint32_t)nesting.shell_ends.count;
    }
    return nesting;
}
