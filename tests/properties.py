"""For properties whose examples cost seconds, so that the suite can afford only a few."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st


def examples(count, *, sharing_fixtures=False):
    """So many in the suite, and more in proportion under the long profile."""
    suppressed = [*settings.default.suppress_health_check]
    suppressed += [HealthCheck.function_scoped_fixture] if sharing_fixtures else []
    scale = settings.default.max_examples // settings.get_profile("suite").max_examples
    return settings(max_examples=count * scale, suppress_health_check=suppressed)


def up_to(most, elements):
    """A list that is nearly always close to `most` long, yet shrinks to one element.

    `st.lists` gives short lists unless it has a `min_size`, and it cannot shrink below that.
    """
    places = st.lists(st.tuples(st.sampled_from(range(8)), elements), min_size=most, max_size=most)
    return places.map(lambda drawn: [element for is_kept, element in drawn if is_kept]).filter(bool)


def choice(*values):
    """The first is the simplest. One that is repeated is the likelier."""
    return st.sampled_from(values)
