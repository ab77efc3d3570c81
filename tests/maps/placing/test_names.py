"""Sheet names in the names of files, as archives write them, and as people type them."""

import pytest

from gnssd.maps.placing import hints, names


def read(find, text):
    return [names.full_name(reading.sheet) for reading in find(text)]


@pytest.mark.parametrize(
    ("file", "sheets"),
    [
        ("P36_S32_PRZASNYSZ_1931_600dpi_bcuj298316-287605.jpg", ["P36-S32 (wig)"]),
        ("P31-S27-E_GDANSK_1936_2_LoC.jpg", ["P31-S27-E (wig)"]),
        ("P31_S27_GDANSK_1936.jpg", ["P31-S27 (wig)"]),  # a town's initial is no ninth
        ("P40_S32_D_Raszyn.jpg", ["P40-S32 (wig)", "P40-S32-D (wig)"]),
        ("P40-S32-J.png", ["P40-S32-I (wig)"]),
        ("Pas 48 Słup 30 Kraków.tif", ["P48-S30 (wig)"]),
        ("5675_Kandrzin_1884.jpg", ["5675 (messtischblatt)"]),
        ("5068_(2955)_Rothsuerben_1919_UW.jpg", ["5068 (messtischblatt)"]),
        ("df_dk_0010001_4630_1928.tif", ["4630 (messtischblatt)"]),
        ("1870_Buetow_1936.jpg", ["1870 (messtischblatt)"]),
        ("TK25 21100 1938.jpg", ["21100 (messtischblatt)"]),
        ("o37-122.jpg", ["O-37-122 (1942)"]),
        ("m47-022.jpg", ["M-47-22 (1942)"]),
        (
            "83855_1565626_N-33-108-C-b-2-2.tif",
            ["N-33-108-C-b-2-2 (1942)", "N-33-108-C-b-2-2 (1992)"],
        ),
        ("M-34-064-Dd_Krakow_1985.jpg", ["M-34-64-D-d (1942)"]),
        ("M-34-64_Chrzanow_1985.jpg", ["M-34-64 (1942)"]),
        ("М-34-64-Г-б Краков.jpg", ["M-34-64-D-b (1942)"]),
        ("M34-15_1977.gif", ["M-34-15 (1942)", "M-34-XV (1942)"]),
        ("200k--m34-xv.gif", ["M-34-XV (1942)"]),
        ("N-34-139-A-c-1-1-2.tif", ["N-34-139-A-c-1-1-2 (1992)"]),
        ("263.344 Warszawa.tif", ["263.344 (1965)"]),
        ("mapa_263_344.jpg", ["263.344 (1965)"]),
        ("163.1.jpg", ["163.1 (1965)"]),
        ("7.173.21.06.3.tif", ["7.173.21.06.3 (2000)"]),
        ("m-33-06.jpg", ["M-33-6 (1942)", "M-33-6 (1992)", "M-33-VI (1942)"]),
        ("k-38-2.jpg", ["K-38-2 (1942)", "K-38-II (1942)", "K-38-B (1942)"]),
        ("k-38-002.jpg", ["K-38-2 (1942)"]),
        ("K-38-V.jpg", ["K-38-V (1942)", "K-38-C (1942)"]),
        ("K-38-Г.jpg", ["K-38-D (1942)"]),
        ("500k--m34-1.gif", ["M-34-A (1942)"]),
        ("200k--m34-15.gif", ["M-34-XV (1942)"]),
        ("050k--k38-064-1.gif", ["K-38-64-A (1942)"]),
        ("k-38-079-2_original.jpg", ["K-38-79-B (1942)", "K-38-79 (1942)"]),
        ("k-38-064-3-2-4.jpg", ["K-38-64-C-b-4 (1942)"]),
        ("M-34-64-G-b.jpg", ["M-34-64-D-b (1942)"]),
        ("M-34-64-Vg.jpg", ["M-34-64-C-d (1942)"]),
        ("K-38-64_Gori_1985.jpg", ["K-38-64 (1942)"]),
        ("df_dk_0010001_1877_1912.jpg", ["1877 (messtischblatt)", "1912 (messtischblatt)"]),
        ("q-40-143_144.jpg", []),  # and not 143.144 of 1965
        ("mapa_1936.jpg", []),
        ("IMG_4630.jpg", []),
        ("2024-05-17 wycieczka.jpg", []),
        ("test-mtb.tif", []),
    ],
)
def test_names_of_files(file, sheets):
    assert read(names.in_file_name, file) == sheets


def test_a_lone_year_is_a_sheet_only_if_the_grid_says_so():
    assert [reading.needs_grid for reading in names.in_file_name("1870_Buetow.jpg")] == [True]
    assert [reading.needs_grid for reading in names.in_typed_name("1870")] == [False]


@pytest.mark.parametrize(
    ("typed", "sheets"),
    [
        ("7126", ["7126 (messtischblatt)"]),
        ("263.3", ["263.3 (1965)"]),
        ("263.12", ["263.12 (1965)"]),
        ("p40 s32 a", ["P40-S32-A (wig)"]),
        ("M-34-42-A-a1", ["M-34-42-A-a-1 (1942)", "M-34-42-A-a-1 (1992)"]),
        ("M-34-42-A (1992)", ["M-34-42-A (1992)"]),
        ("M-34-B", ["M-34-B (1942)", "M-34-B (1992)"]),
        ("Kraków", []),
    ],
)
def test_typed_names(typed, sheets):
    assert read(names.in_typed_name, typed) == sheets


@pytest.mark.parametrize("name", ["P40-S32.jpg", "7.173.21.tif", "N-34-139-A.png"])
def test_a_calibration_far_from_its_named_sheet_gets_a_warning(name):
    warsaw, krakow = [(52.23, 21.0), (52.24, 21.01)], [(50.06, 19.93), (50.07, 19.94)]
    assert hints.misplacement(name, warsaw) == []
    assert "does not lie on sheet" in hints.misplacement(name, krakow)[0]
