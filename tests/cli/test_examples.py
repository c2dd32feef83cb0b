from tests.specs import ROOT


def test_it_copies_the_examples_and_specs_and_keeps_an_edited_one(elrpc, tmp_path):
    assert elrpc("examples", "new/work")[0] == 0
    work = tmp_path / "new/work"
    for name in ("examples/deliveries/orders.csv", "specs/variants/load.elrp"):
        assert (work / name).read_bytes() == (ROOT / name).read_bytes()

    (work / "specs/m3.elrp").write_text("mine")
    (work / "examples/valley.xml").unlink()
    status, out, err = elrpc("examples", "new/work")
    assert (status, out) == (0, "wrote 1 file in new/work/examples and new/work/specs\n")
    assert err == "note: new/work/specs/m3.elrp differs from the shipped file, and is kept\n"
    assert (work / "specs/m3.elrp").read_text() == "mine"


def test_a_file_in_the_way_is_named(elrpc, tmp_path):
    (tmp_path / "examples").write_text("mine")
    assert elrpc("examples", "examples") == (
        2,
        "",
        "error: examples: this is a file, not a folder\n",
    )
    status, _, err = elrpc("examples")
    assert status == 2 and err.startswith("error: examples/") and "cannot be written" in err
    assert (tmp_path / "examples").read_text() == "mine"
