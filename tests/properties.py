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
    """A list that is nearly always `most` long, yet shrinks to one element.

    `st.lists` gives short lists unless it has a `min_size`, and it cannot shrink below that. Hypothesis
    always tries the simplest example first, which here is empty, and is thrown away at no cost.
    """
    sizes = st.sampled_from([*range(most), *[most] * (30 * most)])
    return sizes.flatmap(lambda size: st.lists(elements, min_size=size, max_size=size)).filter(bool)


def choice(*values):
    """The first is the simplest. One that is repeated is the likelier."""
    return st.sampled_from(values)
