import codecs
import gzip
import io
import zipfile

import pytest

from exchange.text import UnreadableFile, decode, read_text, suggest

TEXT = "série,bid\n§4 – €1.15\n"
UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


def archive(member):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as file:
        file.writestr(member, "content")
    return data.getvalue()


@pytest.mark.parametrize("encoding", UNICODE)
@pytest.mark.parametrize("marks", [0, 1, 2])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_unicode_form_gives_the_same_text(encoding, marks, line_end):
    assert decode(("\ufeff" * marks + TEXT.replace("\n", line_end)).encode(encoding)) == TEXT


def test_windows_1252_is_the_fall_back():
    assert decode(TEXT.encode("cp1252")) == TEXT


def test_a_mark_that_was_misread_and_saved_again_is_dropped():
    assert decode((codecs.BOM_UTF8.decode("cp1252") + TEXT).encode()) == TEXT


def test_joined_files_lose_the_mark_between_them():
    assert decode(TEXT.encode("utf-8-sig") * 2) == TEXT * 2


@pytest.mark.parametrize("encoding", UNICODE)
def test_a_final_ctrl_z_is_dropped(encoding):
    assert decode((TEXT + "\x1a").encode(encoding)) == TEXT
    assert decode(TEXT.encode(encoding) + b"\x1a") == TEXT


def test_blank_lines_are_kept_so_that_line_numbers_hold():
    assert decode(b"\r\na\r\n\r\nb\r\rc") == "\na\n\nb\n\nc"


def test_an_empty_file_is_empty_text():
    assert decode(b"") == decode(codecs.BOM_UTF16_LE) == ""


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (archive("xl/workbook.xml"), r"Excel workbook \(.xlsx\).*save it as CSV"),
        (archive("chain.csv"), "zip archive"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"Excel workbook \(.xls\)"),
        (gzip.compress(b"bid,ask"), "gzip archive"),
        (b"%PDF-1.7\n", "PDF"),
        (b"{\\rtf1\\ansi", "rich text"),
        (bytes(range(256)), "binary data"),
        (bytes(64), "binary data"),
        (b"one\ntwo\x00three\n", "0x00 on line 2"),
        (TEXT.encode("utf-16")[:-1], "UTF-16-.E but is damaged or cut short"),
        (codecs.BOM_UTF8 + b"caf\xe9\n", "UTF-8 but is damaged or cut short at byte 6"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_text_is_refused_by_name(tmp_path, data, cause):
    path = tmp_path / "input.csv"
    path.write_bytes(data)
    with pytest.raises(UnreadableFile, match=f"input.csv: .*{cause}"):
        read_text(path, limit=1000)


def test_the_limit_is_inclusive(tmp_path):
    path = tmp_path / "input.csv"
    path.write_bytes(b"12345")
    assert read_text(path, limit=5) == "12345"
    with pytest.raises(UnreadableFile, match=r"input\.csv: .*limit of 4 bytes"):
        read_text(path, limit=4)


def test_a_missing_file_a_folder_and_a_bad_path_are_named(tmp_path):
    with pytest.raises(UnreadableFile, match="absent: no such file"):
        read_text(tmp_path / "absent", limit=10)
    with pytest.raises(UnreadableFile, match="is a folder"):
        read_text(tmp_path, limit=10)
    with pytest.raises(UnreadableFile, match="cannot be read"):
        read_text(tmp_path / ("x" * 5000), limit=10)


def test_a_suggestion_is_the_nearest_choice_or_else_a_bounded_list():
    assert suggest("miaxx", ["CBOE", "MIAX"]) == "; did you mean 'MIAX'?"
    assert suggest("nyse", ["CBOE", "MIAX"]) == "; choose from CBOE, MIAX"
    assert suggest("nyse", [str(number) for number in range(30)]).endswith("18, 19, ...")
    assert suggest("nyse", []) == ""
