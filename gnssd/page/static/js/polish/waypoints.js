// The server's reasons about waypoints and trips, in Polish, by their codes.

/** @type {Record<string, string>} */
export const WAYPOINTS = {
  "day-not-logged": "w dzienniku nie ma dnia {0}",
  "day-too-large": "dziennik z {0} ma ponad {1} GB, za dużo do narysowania; można go pobrać",
  "list-too-large": "{0} ma ponad {1} MB; pokaż go jako nakładkę",
  "list-unread": "nie odczytano żadnego punktu: {0}",
  "list-without-points": "w {0} nie ma punktów",
  "log-unread": "nie można odczytać dziennika w {0}: {1}",
  "not-ozi-waypoints": "{0} nie jest plikiem punktów OziExplorera",
  "one-list": "wybierz jeden wykaz albo wszystkie pliki jednego Shapefile",
  "ozi-not-a-grid": "{0} zawiera stopnie, więc nie może być w układzie {1}",
  "ozi-unknown-datum": "{0} ma nieznany układ odniesienia „{1}”; wybierz WGS-84 lub Krasowski",
  "points-doubled":
    "uwaga: część punktów ({0}) leży obok zapisanych o tej samej nazwie; " +
    "czy ten wykaz był już importowany w innym układzie?",
  "too-many-waypoints": "punktów byłoby ponad {0}; usuń jakiś wykaz albo pokaż ten jako nakładkę",
  "nothing-to-mark": "brak pozycji do zaznaczenia",
  "waypoint-deleted": "ten punkt został usunięty",
  "waypoint-unnamed": "punkt musi mieć nazwę",
  "waypoints-unread": "nie można odczytać punktów z {0}: {1}",
  "waypoints-unsaved": "nie można zapisać punktów w {0}: {1}",
};
