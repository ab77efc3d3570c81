// Why a setting was refused, or could not be kept.

export const SETTINGS = {
  "store-newer": "plik pochodzi z nowszej wersji gnssd",
  "store-damaged": "plik jest uszkodzony",
  "store-unreadable": "ustawienia zapisane w {0} nie działają: {1}; sprawdź je i zapisz ponownie",
  "store-unwritable": "nie można zapisać ustawień w {0}: {1}",
  "not-a-page-setting": "strona nie może zmienić ustawienia „{0}”",
  "fixed-by-flag": "„{0}” ustalono przy uruchomieniu gnssd",
  "bad-setting": "„{0}” nie może mieć takiej wartości",
  "pole-setting": "tyczka ma od 0 do 20 m",
  "bad-antenna-offset": "przesunięcie anteny wynosi od -1 do 1 m",
  "bad-baud": "prędkość portu to liczba całkowita, np. 4800",
  "bad-caster": "wpisz adres castera jako HOST:PORT, bez użytkownika i hasła",
  "bad-broker": "wpisz adres brokera jako HOST:PORT, bez użytkownika i hasła",
};
