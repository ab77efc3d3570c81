// The server's reasons about waypoints, in Polish, by their codes.

/** @type {Record<string, string>} */
export const WAYPOINTS = {
  "nothing-to-mark": "brak pozycji do zaznaczenia",
  "waypoint-deleted": "ten punkt został usunięty",
  "waypoint-unnamed": "punkt musi mieć nazwę",
  "waypoints-unread": "nie można odczytać punktów z {0}: {1}",
  "waypoints-unsaved": "nie można zapisać punktów w {0}: {1}",
};
