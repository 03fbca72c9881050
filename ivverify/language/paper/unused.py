"""A fault in a line that no claim reads has no claim to carry it, so it is an error."""

from ivverify.checker.errors import Rejected, ShapeError
from ivverify.language.context import ClaimError, new_scope
from ivverify.language.paper.model import Entity
from ivverify.language.paper.reading import ClaimReader
from ivverify.language.paper.setting import Setting


def read_unused(setting: Setting, taken: set[str], reached: set[Entity]) -> None:
    block = setting.block
    lines = [(entity, None, ()) for entity in block.names.values()]
    lines += [
        (e, target, key) for target, set_ in block.settings.items() for key, e in set_.items()
    ]  # type: ignore[misc]
    for entity, target, key in lines:
        if entity in reached:
            continue
        with new_scope():
            reader = ClaimReader(setting, taken)
            reader.lenient = True
            try:
                reader.try_out(entity, target, key)
            except ShapeError:
                raise reader.misfit_error from None
            except (ClaimError, Rejected) as error:
                raise entity.error(reader.names.readable(str(error))) from None
            except RecursionError:
                raise entity.error(reader.meter.too_deep) from None
            reached |= reader.reached
