// What the panels share, and how they tell each other of changes.

export const state = {
  /** From GetCaller; null while there is no session. */
  caller: null,
  /** By number. Each has `number`, `isHome`, `isUp`, a `fault` while it is down, and its `journal_id`. */
  partitions: [],
  /** Each class's underlying, series and partition's number, by root. */
  directory: {},
  root: "",
  series: "",
  /** The member's open and recent orders, by id. */
  orders: new Map(),
};

export const may = (...roles) => roles.some((role) => state.caller?.roles.includes(role));

export const mayTrade = () => may("member", "market_maker");

const bus = new EventTarget();

/**
 * - session: a session has begun, and every stream must be followed afresh
 * - partition: another partition, which is the detail, has come up or gone down
 * - view: another view is shown
 * - root, series: another class, or series, is chosen
 * - pick: the user has clicked a series, perhaps on a side and a price
 * - orders: some of the member's orders have changed
 */
export const when = (name, listen) => bus.addEventListener(name, ({ detail }) => listen(detail));

export const tell = (name, detail) => bus.dispatchEvent(new CustomEvent(name, { detail }));
