"""A fault in a line that no claim reads has no claim to carry it, so it is an error."""

from collections.abc import Sequence

from ivverify.checker.errors import Rejected
from ivverify.formats import InputError
from ivverify.language.context import ClaimError, new_scope
from ivverify.language.paper.model import Declared, Entity, Key
from ivverify.language.paper.reading import ClaimReader
from ivverify.language.paper.setting import Setting


def read_unused(settings: Sequence[Setting], taken: set[str], reached: set[Entity]) -> None:
    """The lines of the first setting's block. One such as `a = A(1, 2)` may need the sizes of
    an example, so it is enough that it can be read in any of the settings.
    """
    block = settings[0].block
    lines: list[tuple[Entity, Declared | None, Key]] = [(e, None, ()) for e in block.names.values()]
    lines += [(e, name, key) for name, own in block.settings.items() for key, e in own.items()]
    for line in (line for line in lines if line[0] not in reached):
        faults = (_fault(setting, taken, reached, *line) for setting in settings)
        if (first := next(faults)) and all(faults):
            raise first


def _fault(
    setting: Setting,
    taken: set[str],
    reached: set[Entity],
    entity: Entity,
    target: Declared | None,
    key: Key,
) -> InputError | None:
    with new_scope():
        reader = ClaimReader(setting, taken)
        reader.lenient = True
        try:
            reader.try_out(entity, target, key)
        except InputError as error:
            return error
        except (ClaimError, Rejected) as error:
            return (
                reader.misfit_error
                if reader.misfit
                else entity.error(reader.names.readable(str(error)))
            )
        except RecursionError:
            return entity.error(reader.meter.too_deep)
    reached |= reader.reached
    return None
