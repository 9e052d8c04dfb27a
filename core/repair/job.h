/* Between the files of repair. */
#ifndef V3D_REPAIR_JOB_H
#define V3D_REPAIR_JOB_H

#include "checks/check.h"
#include "repair/steps/steps.h"

typedef struct v3d_repair_job v3d_repair_job;

/* What is repaired at once: a solid of the source, which may fall into several, or all of a surface. */
typedef struct v3d_repair_unit {
    v3d_repair_job *job;
    v3d_range slots; /* its faces in the job's shape */
    v3d_net net;
    bool has_chains; /* of near points, which are not snapped yet */
    bool is_cut;     /* another solid has been taken from it */
} v3d_repair_unit;

/* The repair of one row. It lives in the context's arena for nets. */
struct v3d_repair_job {
    v3d_row *row;
    v3d_shape shape;   /* as the checks have taken it */
    v3d_grid grid;     /* along the axes of the row, if its form has one */
    v3d_net source;    /* each face under its own number, snapped, and with all its faults */
    v3d_table corners; /* of the shape, by their lattice point */
    bool *was_cavity;  /* for each face */
    bool *is_unclosed; /* likewise */
    V3D_LIST(v3d_repair_unit) units;
    v3d_primitive primitive;
    v3d_code_set codes; /* that have been met */
    const char *refusal;
};

/* Nets as a shape, with the very coordinates that will be written. */
typedef struct v3d_draft {
    v3d_shape *shape;
    v3d_lineage *lineage;
    bool is_changed;
} v3d_draft;

typedef struct v3d_change {
    double moved, added, cut;
    double area; /* now */
} v3d_change;

/* ---- loading.c ---- */

/* One lattice for all, on the grid that they will be written on. NULL if they have none in common. */
const v3d_lattice *v3d_repair_lattice(v3d_context *context, v3d_repair_job *jobs, size_t count);
void v3d_repair_job_load(v3d_repair_job *job, v3d_context *context, const v3d_lattice *lattice);
v3d_vec v3d_repair_job_place(const v3d_repair_job *job, const v3d_point *point);

/* ---- drafts.c ---- */

v3d_draft v3d_draft_of_units(v3d_arena *arena, const v3d_repair_unit *units, size_t count, v3d_primitive primitive);

/* Whether the face has the corners that the source has for its origin. */
bool v3d_face_is_as_it_was(const v3d_repair_unit *unit, const v3d_net_face *face);

/* ---- changes.c ---- */

v3d_change v3d_repair_unit_change(const v3d_repair_unit *unit);

/* NULL, or why the unit is no longer the same thing. */
const char *v3d_repair_unit_harm(const v3d_repair_unit *unit);

/* Gives the patches that lie where a face of the source was the origin of that face. */
void v3d_repair_unit_adopt_patches(v3d_repair_unit *unit);

/* ---- units.c ---- */

/* Repairs the units of the job one by one, or sets its refusal. */
void v3d_repair_each_unit(v3d_repair_job *job);

/* After the faces of a closed unit were cut or joined. Returns whether it is valid then, and fits its form. */
bool v3d_repair_unit_finish(v3d_repair_unit *unit, v3d_parting parting);

/* ---- overlaps.c ---- */

/* 501 to 503 within each job, and 601 between them. Jobs with a refusal take no part. */
void v3d_repair_overlaps(v3d_repair_job *jobs, size_t count);

/* ---- publishing.c ---- */

/* The whole job, in the form in which it will be read again. */
v3d_draft v3d_repair_job_draft(v3d_arena *results, const v3d_repair_job *job);

/* Whether its surfaces are to be written as one solid. */
bool v3d_repair_job_solidifies(const v3d_repair_job *job);

/* Gives the rows of the job their new shapes, their verdict and their fix. */
void v3d_repair_job_publish(v3d_arena *results, const v3d_repair_job *job, v3d_draft draft, const v3d_verdict *verdict,
                            const v3d_row *end);

#endif
