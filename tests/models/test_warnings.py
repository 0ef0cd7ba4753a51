"""A warning that holds for many fields comes once, and lists them."""

from roundsman.models.results.evaluation import ResultWarning


def rough(index):
    return ResultWarning(code="rough", detail="It is rough.", pointer=f"/stations/{index}")


def test_a_single_warning_stays_as_it_is():
    assert ResultWarning.once([rough(0)]) == [rough(0)]
    assert "also" not in rough(0).model_dump()


def test_the_words_name_the_first_few_and_the_list_holds_all():
    (warning,) = ResultWarning.once([rough(index) for index in range(50)])
    assert [warning.pointer, *warning.also] == [f"/stations/{index}" for index in range(50)]
    assert warning.detail.startswith("It is rough. Likewise for /stations/1, /stations/2,")
    assert warning.detail.endswith("/stations/10 and 39 more.")


def test_merged_warnings_can_be_moved_and_merged_again():
    (merged,) = ResultWarning.once([rough(0), rough(1)])
    (again,) = ResultWarning.once([merged.moved(lambda pointer: pointer + "0"), rough(2)])
    assert again.detail == "It is rough. Likewise for /stations/10, /stations/2."
