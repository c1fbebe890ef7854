"""What the forms call the kinds and their fields. A field with no entry is named after itself."""

PURPOSES = {
    "coil": "Slit mother coils into strips that are ordered by weight.",
    "rolls": "Cut paper reels, film, bars or tubes to width.",
    "plates": "Saw blocks from slabs, and keep the leftovers.",
    "skiving": "Join odd reels end to end, then slit them into rolls.",
    "rounds": "Punch round blanks from coil, and choose the coil widths.",
}

# The first suffix that fits is taken.
UNIT_SYMBOLS = {
    "_kg_m2": "kg/m²",
    "_kg_m3": "kg/m³",
    "_m_min": "m/min",
    "_mm": "mm",
    "_m2": "m²",
    "_kg": "kg",
    "_m": "m",
}

LABELS = {
    "product_m2": "Product, per m²",
    "overproduction_m2": "Overproduction, per m²",
    "material_m2": "Material, per m²",
    "end_leftover_m2": "End leftover, per m²",
    "over_nominal_kg": "Over nominal, per kg",
    "price_per_kg": "Price per kg",
}

HINTS = {
    "priority": "Higher goes first when stock is short.",
    "tolerance": "0.01 is ±1%.",
    "edge_trim_mm": "Lost at each edge.",
    "kerf_mm": "Lost between neighbouring pieces.",
    "max_pieces": "The most pieces in one layout.",
    "max_strips": "The most strips side by side.",
    "max_loss_ratio": "Trim and overproduction over the area sold: 0.06 is 6%.",
    "area_weight_kg_m2": "Or give the thickness and the density.",
    "min_leftover_mm": "Anything smaller is scrap.",
    "min_used_width_mm": "The least width that a layout must fill.",
    "setup_cost": "For each different knife setting.",
    "outer_diameter_mm": "For orders by weight.",
    "core_diameter_mm": "For orders by weight.",
    "knife_change": "For each section of a mother coil.",
    "repeat": "For each cut across the strips.",
    "scatter": "For each different order on a mother coil.",
    "machine_hour": "The cost of an hour on the slitter.",
    "short_coil": "Times the share by which a coil is rolled short.",
    "end_loss_coil": "For each mother coil with an unused end.",
    "end_loss_gathering": "Rewards one long end over several short ones.",
    "end_loss_steps": "The steps in which gathering the end loss is rewarded.",
    "mother_widths_mm": "The only widths to cut it from, such as 1250 1500.",
    "max_area_m2": "The most of this line to use in all.",
    "rotate": "If not, its width lies along the slab's width.",
    "stages": "2 or 3.",
    "first_cut": "With “width”, shelves span the slab's width.",
    "weight_classes": "A slab or a leftover is worth weight × price × the factor of its class.",
    "divisible": "If not, a reel counts whole once it is started.",
    "gap_mm": "Between neighbouring blanks.",
    "max_widths": "How many different coil widths to buy.",
    "supply": "Any width up to the standard, standard coils slit into twins, or only the stock.",
}
