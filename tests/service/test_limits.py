from loewner.core import limits as jobs
from loewner.formats.reading import limits as reading
from loewner.service.http import intake
from loewner.service.limits import current_limits
from loewner.service.settings import Settings


def test_every_limit_is_listed_with_its_value():
    listed = current_limits(Settings())
    modules = (jobs, reading, intake)
    stated = {name.lower(): x for module in modules for name, x in vars(module).items() if name.startswith("MAX_")}
    assert listed.jobs | listed.files == stated
