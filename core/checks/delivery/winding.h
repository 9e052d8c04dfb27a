/* Whether a place is inside faces that need not be closed. */
#ifndef V3D_CHECKS_DELIVERY_WINDING_H
#define V3D_CHECKS_DELIVERY_WINDING_H

#include "checks/delivery/soup.h"

bool v3d_soup_surrounds(v3d_soup *soup, v3d_vec place);

/* Makes now what that and v3d_soup_distance would make at first use, so that they allocate nothing. */
void v3d_soup_prepare_winding(v3d_soup *soup);

#endif
