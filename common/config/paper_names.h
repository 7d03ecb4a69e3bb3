/* The paper, its program and a warehouse have their own names for some things. */
#pragma once

/* Gives our name for one of theirs, in any letter case. Any other name comes back as it is. */
const char *pct_our_name(const char *name);
