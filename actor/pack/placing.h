/* Decides where the next box goes, over several bins. */
#pragma once

#include "actor/pack/packer.h"

pct_placement pct_left_out(const pct_packer *packer, const pct_box *box, const pct_item *item, int index);

/* If false, these two say why in the packer's error. */
bool pct_is_safe(pct_packer *packer);
bool pct_check_sight(pct_packer *packer, int visible, pct_freedom freedom);

/* Puts the box there. If that opens a bin too many, the fullest is closed. */
bool pct_commit(pct_packer *packer, int bin, int type, const pct_box *box, const pct_item *item, pct_cuboid place);

/* Tries the open bins, oldest first, and then a new one. The game's numbers index `boxes`, and its bin and history are
 * set here. *taken is a place in the sight, or -1 if there is no room, or PCT_TURNED_AWAY. */
enum { PCT_TURNED_AWAY = -2 };
extern const char pct_diverted_reason[];
bool pct_place_next(pct_packer *packer, int *taken, const pct_box *boxes, pct_game *game);
