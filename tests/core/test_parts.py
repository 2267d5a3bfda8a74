import pytest
from django.template import Context, Template
from django.utils.safestring import mark_safe

IDLE = Template('{% part "study/idle.html" name=name %}')


def test_a_part_is_kept_apart_by_its_values_and_sees_nothing_else():
    assert "<b>one</b>" in IDLE.render(Context({"name": mark_safe("<b>one</b>"), "seconds": 770077}))
    page = IDLE.render(Context({"name": "<b>one</b>", "seconds": 770077}))
    assert "&lt;b&gt;one" in page
    assert "770077" not in page


def test_a_value_that_can_change_is_refused():
    with pytest.raises(TypeError, match="cannot change"):
        IDLE.render(Context({"name": object()}))
