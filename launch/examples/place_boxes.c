/* Asks for one position at a time.  Build: cc place_boxes.c $(pkg-config --cflags --libs pct) */
#include <pct.h>
#include <stdio.h>

int main(void) {
    const pct_box boxes[] = {
        {.id = "water", .size = {400, 270, 330}, .weight = 12.4},
        {.id = "eggs", .size = {400, 300, 160}, .weight = 4.2, .max_load = 8},
        {.id = "rice", .size = {350, 250, 180}, .weight = 10},
    };
    pct_config config = pct_config_defaults();
    pct_config_named_bin(&config, "euro-pallet", "mm");

    pct_packer *packer;
    pct_status status = pct_packer_create(&packer, &config);
    for (size_t i = 0; status == PCT_OK && i < sizeof boxes / sizeof *boxes; i++) {
        pct_placement p;
        status = pct_place(packer, &p, &boxes[i], 1, PCT_PREVIEW);
        if (status == PCT_OK)
            printf("%s: bin %d at %g, %g, %g, turned %s\n", p.id, p.bin, p.position[0], p.position[1], p.position[2],
                   p.turn);
    }
    if (status != PCT_OK)
        fprintf(stderr, "%s\n", pct_message(packer));
    pct_packer_destroy(packer);
    return status != PCT_OK;
}
