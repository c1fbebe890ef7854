// The shapes that the pages share, for `tsc`. The browser never loads this file.

/**
 * @typedef {"planner" | "operator" | "erp" | "reader"} Role
 * @typedef {{ role: Role | null, token_required: boolean, name?: string }} Session
 * @typedef {"metric" | "imperial"} System
 * @typedef {{ symbol: string, factor: number }} Conversion
 * @typedef {Record<string, any>} Values A JSON object whose fields depend on the kind.
 */

/**
 * A field of an order, a stock line or the settings, as `form_fields.py` describes it.
 * @typedef {object} Field
 * @property {string} name
 * @property {string} label
 * @property {string} unit
 * @property {string} hint
 * @property {boolean} required
 * @property {boolean} everyday
 * @property {any} default
 * @property {string} control
 * @property {unknown[]} [choices]
 * @property {Field[]} [fields]
 * @property {string[]} [captions]
 * @property {boolean} [repeats]
 * @property {boolean} [fixed]
 */

/**
 * @typedef {object} Kind
 * @property {string} name
 * @property {string} title
 * @property {string} purpose
 * @property {Field[]} settings
 * @property {Field[]} orders
 * @property {Field[]} stock
 * @property {Values} example_settings
 * @property {Values} first_settings
 */

/**
 * @typedef {object} Catalogue
 * @property {Record<string, Kind>} kinds
 * @property {Record<System, Record<string, Conversion>>} units
 * @property {number} max_file_bytes
 * @property {number} max_time_limit_s
 */

/**
 * What the router gives a page. `signal` aborts when the page is left, and `refresh` draws it again.
 * @typedef {{ parameters: Record<string, string>, signal: AbortSignal, refresh: () => Promise<unknown> }} Visit
 * @typedef {(visit: Visit) => Promise<unknown>} Page
 */

/**
 * `sort` is the field by which the gateway can sort a list.
 * @typedef {{ title: string | Node, cell: (item: any) => unknown, numeric?: boolean, sort?: string }} Column
 * @typedef {{ name: string, label: string, options?: string[][], placeholder?: string, type?: string }} Filter
 */

export {};
