from io import BytesIO

import pytest

from gnssd.text.encodings import decode_text, guess_encoding, lines_of, telling_sample


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_line_end_keeps_the_lines_numbers(end):
    assert lines_of(end.join(["title", "", "datum\x1a"])) == ["title", "", "datum"]


def test_a_stray_byte_spoils_only_itself():
    assert decode_text("wóz żółty".encode() + b" \xb5") == "wóz żółty \ufffd"


def test_capitals_in_cp1250_that_happen_to_be_valid_utf_8():
    assert decode_text("PÓŁNOC PÓŁKULA ś".encode("cp1250")) == "PÓŁNOC PÓŁKULA ś"


WORDS = [
    *[
        "Śląsk",
        "Łódź",
        "dąb",
        "DĄB",
        "Dąbrowa",
        "las",
        "łąka",
        "Toruń",
        "Gdańsk",
        "Poznań",
        "Kraków",
        "żółć",
        "ŻÓŁW",
        "wieś",
        "Oś",
    ],
    *[
        "PÓŁNOC",
        "RÓŻA",
        "KSIĘŻA",
        "CZĘŚĆ",
        "źródło",
        "Żywiec",
        "Łeba",
        "Kęty",
        "sęp",
        "Świnoujście",
        "Bielsko-Biała",
        "nać",
    ],
    *[
        "Ełk",
        "Września",
        "Częstochowa",
        "Ćmielów",
        "Zamość",
        "Łomża",
        "Koźle",
        "Elbląg",
        "GDAŃSK",
        "wąż",
        "Ząb",
        "są",
    ],
    "52°06'45\"",
    "Zażółć gęślą jaźń, pchnąć w tę łódź jeża lub ośm skrzyń fig",
]


@pytest.mark.parametrize(
    "encoding", ["cp1250", "iso8859-2", "cp852", "utf-8", "utf-8-sig", "utf-16", "utf-32"]
)
def test_a_single_polish_word_tells_its_encoding(encoding):
    lines = [f"7;{word};52.1" for word in WORDS]
    assert [decode_text(line.encode(encoding)) for line in lines] == lines
    assert [decode_text(word.encode(encoding)) for word in WORDS] == WORDS
    assert decode_text("\n".join(lines).encode(encoding)) == "\n".join(lines)


@pytest.mark.parametrize(
    "text",
    [
        "Länge;Höhe",
        "Görlitz",
        "Český Těšín",
        "Veľký Šariš",
        "h±0,02",
        "las—pole © 2020",
        "„las” 5 µm",
    ],
)
def test_other_letters_and_signs_stay_in_the_windows_page(text):
    assert decode_text(text.encode("cp1250")) == text


@pytest.mark.parametrize("text", ["Москва", "мост", "WP1,Лес у реки,55°45'", "Львів", "Ріг"])
def test_cyrillic(text):
    assert decode_text(text.encode("cp1251")) == text
    assert decode_text(text.encode()) == text


def test_the_only_polish_word_may_come_late():
    stream = BytesIO(b"1 52.1 19.4\n" * 200_000 + "Śląsk".encode("iso8859-2"))
    assert guess_encoding(telling_sample(stream)) == "iso8859-2"
    assert stream.tell() == 0
