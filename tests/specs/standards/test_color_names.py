from huegate.specs.standards.color_names import index_color_names
from huegate.specs.standards.queries import list_standards
from records import row_counts, standard, tamper


def test_a_version_whose_search_text_lacks_its_colors_name_is_found_by_it(db):
    for code, lab in (("Old", "[42, -3, -12]"), ("New", "[42, -3, -12]"), ("Red", "[42, 55, 30]")):
        standard(db, code=code, reference=f"lab = {lab}")
    tamper(db, "UPDATE standard_versions SET search_text = 'old trim' WHERE id = 1")
    assert [each.code for each in list_standards(db, "grayish blue").items] == ["New"]
    with db.transaction(writing=True) as connection:
        index_color_names(connection)
    assert [each.code for each in list_standards(db, "grayish blue").items] == ["New", "Old"]
    assert [each.code for each in list_standards(db, "blue trim").items] == ["Old"]
    assert row_counts(db)["name_keys"] == 1
