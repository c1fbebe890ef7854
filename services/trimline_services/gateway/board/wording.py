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
    "_g_m2": "g/m²",
    "_kg_m2": "kg/m²",
    "_kg_m3": "kg/m³",
    "_m_min": "m/min",
    "_mm": "mm",
    "_m2": "m²",
    "_kg": "kg",
    "_m": "m",
}

LABELS = {
    "product_m2": ("Product", "per m²"),
    "overproduction_m2": ("Overproduction", "per m²"),
    "material_m2": ("Material", "per m²"),
    "end_leftover_m2": ("End leftover", "per m²"),
    "over_nominal_kg": ("Over nominal", "per kg"),
    "price_per_kg": ("Price", "per kg"),
    "min_kg_per_mm": ("Min weight by width", "kg/mm"),
    "max_kg_per_mm": ("Max weight by width", "kg/mm"),
    "min_coil_kg": ("Min coil weight", "kg"),
    "max_coil_kg": ("Max coil weight", "kg"),
    "setup_minutes": ("Set-up", "min"),
    "lines": ("Slitting lines", ""),
}

PAIRS = {"traits": ("Trait", "Value"), "substitutes": ("Ordered grade", "May be cut from")}
"""The fields that map texts to texts, with the captions of the two sides."""

EVERYDAY = frozenset(
    {
        *("customer", "due", "grade", "heat", "location", "count", "weight_kg", "tolerance"),
        *("thickness_mm", "length_m", "diameter_mm", "grammage_g_m2"),
        *("goal", "edge_trim_mm", "kerf_mm", "gap_mm", "max_strips", "max_pieces", "max_widths"),
        *("max_sections", "rewind", "lines", "min_leftover_mm", "setup_cost", "divisible", "max_splices"),
        *("stages", "keep_leftovers", "price_per_kg", "weight_classes", "supply", "standard_width_mm"),
        *("max_width_mm", "max_coil_kg", "speed_m_min", "hours", "head_travel_mm"),
        *("product_m2", "material_m2", "end_leftover_m2", "machine_hour", "knife_change"),
    }
)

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
    "max_widths": "Different widths in one knife setting.",
    "substitutes": "Grades that may stand in, where that is better or needed.",
    "traits": "Such as coating Z275. Stock must have each trait that an order names.",
    "only_stock": "The only stock lines to cut it from, one id on each line.",
    "optional": "It may fill trim, and no stock is opened for it alone.",
    "blocked": "On hand, but never planned.",
    "received": "Among equal plans, the oldest goes first.",
    "thickness_tolerance_mm": "How far the stock's thickness may differ.",
    "under_tolerance": "If it differs from the tolerance.",
    "over_tolerance": "If it differs from the tolerance.",
    "max_weight_kg": "Never make more.",
    "min_kg_per_mm": "Of one product coil. In pounds per inch, this is PIW.",
    "max_kg_per_mm": "Of one product coil. In pounds per inch, this is PIW.",
    "goal": "Least loss needs no prices.",
    "prices": "They count only when the goal is profit.",
    "max_sections": "Knife settings on one mother coil. Most centres allow 1.",
    "min_section_m": "The shortest run that is worth setting the knives for.",
    "max_trim_mm": "The most width left unordered, both edges together.",
    "rewind": "If not, an opened coil is slit to its end.",
    "head_loss_m": "Lost on each mother coil.",
    "tail_loss_m": "Lost on each mother coil.",
    "setting_charge_kg": "The loss that one more knife setting is worth.",
    "end_charge_kg": "The loss that an end sent back to stock is worth.",
    "start": "The day on which the lines begin.",
    "lines": "A blank takes the setting above. Repeat an id for another range of thickness.",
    "hours": "Available to this plan.",
    "min_run": "Each knife setting runs at least so often.",
    "run_multiple": "Each knife setting runs a multiple of so many times.",
    "supply": "Any width up to the standard, standard coils slit into twins, or only the stock.",
}

KIND_HINTS = {
    "coil": {"outer_diameter_mm": "With the inner diameter, in place of a length or weight."},
    "rounds": {
        "max_widths": "How many different coil widths to buy.",
        "max_strips": "The most coils slit from one standard coil.",
    },
}
