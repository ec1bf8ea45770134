"""A fleet's components in batches: sharing them among cores, and their outcomes as bytes."""

import io
import pickle
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol

from studyrunner import parallel
from studyrunner.config.study import Study
from studyrunner.life.distributions.base import Lifetime

LARGEST_BATCH = 100  # small enough that its fits stay in the cache, and that a stop loses little
_SMALLEST_BATCH = 4
_OF_NUMPY = {"dtype", "ndarray", "_reconstruct", "_frombuffer", "scalar"}
_OF_PYTHON = {"builtins": {"slice", "range", "complex"}, "collections": {"Counter"}}
# No class in these reads, writes or imports anything.
_OF_OURS = re.compile(
    r"studyrunner\.(life|policy|decision|numerics|errors|config\.(schema|study|option)"
    r"|study\.(part|repairable|evidence|schemes|amounts))(\.\w+)*"
)


class Component(Protocol):
    @property
    def study(self) -> Study: ...

    def inputs(self) -> Iterable[object]:
        """The component's data. Every process has it, so an outcome only refers to it."""


@dataclass(frozen=True, eq=False)
class Batches:
    """A function that gives the outcomes of some components, and all the components."""

    work: Callable[[Sequence[Any]], list[Any]]
    components: Sequence[Component]

    def computed(
        self, spans: Sequence[range], as_bytes: bool = False
    ) -> Iterator[tuple[range, list[Any], bytes]]:
        """Batches that cover `spans` as they finish: their places, outcomes and perhaps bytes."""
        batches = list(split(spans, parallel.workers_for(sum(map(len, spans)))))
        if parallel.workers_for(len(batches)) == 1:
            for batch in batches:
                outcomes = self.work(self.components[batch.start : batch.stop])
                content = b""
                with suppress(pickle.PicklingError, AttributeError, TypeError):  # from a plugin
                    content = self._dumped(batch, outcomes) if as_bytes else b""
                yield batch, outcomes, content
            return
        for place, content in parallel.as_finished(self.packed, batches):
            yield batches[place], self.unpacked(batches[place], content, trusted=True), content

    def packed(self, batch: range) -> bytes:
        return self._dumped(batch, self.work(self.components[batch.start : batch.stop]))

    def _dumped(self, batch: range, outcomes: list[Any]) -> bytes:
        places = {id(each): place for place, each in enumerate(self._known(batch))}

        class Pickler(pickle.Pickler):
            def persistent_id(self, value: Any) -> int | None:
                return places.get(id(value))

        Pickler(stream := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(outcomes)
        return stream.getvalue()

    def unpacked(self, batch: range, content: bytes, trusted: bool) -> list[Any]:
        """The outcomes. Bytes that aren't `trusted` may hold only data, and can't run code."""
        known = self._known(batch)

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, place: int) -> Any:
                return known[place]

            def find_class(self, module: str, name: str) -> Any:
                if trusted or _is_plain(module, name):
                    return super().find_class(module, name)
                if (module, name) == ("builtins", "getattr"):
                    return _reliability_of
                ours = _OF_OURS.fullmatch(module) and "." not in name
                found = super().find_class(module, name) if ours else None
                if not (isinstance(found, type) and found.__module__ == module):
                    raise pickle.UnpicklingError(f"{module}.{name} isn't part of an outcome.")
                return found

        outcomes: list[Any] = Unpickler(io.BytesIO(content)).load()
        return outcomes

    def _known(self, batch: range) -> list[object]:
        """The objects that the batch's components were made from, in a fixed order."""
        found: list[object] = []
        for component in self.components[batch.start : batch.stop]:
            study = component.study
            options = study.options.values()
            found += [study, study.settings, study.options, study.components, study.in_unit]
            found += [*options, *(option.strategy for option in options), *component.inputs()]
        return [each for each in found if each is not None]


def _reliability_of(life: object, name: str) -> Any:
    """In place of getattr. The only method that an outcome holds is a life's, to integrate it."""
    if not (isinstance(life, Lifetime) and name == "reliability"):
        raise pickle.UnpicklingError(f"The method {name} isn't part of an outcome.")
    return life.reliability


def _is_plain(module: str, name: str) -> bool:
    of_numpy = module in ("numpy", "numpy._core.multiarray", "numpy._core.numeric")
    return name in (_OF_NUMPY if of_numpy else _OF_PYTHON.get(module, ()))


def split(spans: Sequence[range], workers: int) -> Iterator[range]:
    """Batches that begin small, to show progress, and end small, so that workers end together."""
    done, left = 0, sum(map(len, spans))
    for span in spans:
        while span:
            share = left if workers == 1 else -(-left // (2 * workers))
            size = min(max(done // workers, 10), max(share, _SMALLEST_BATCH), LARGEST_BATCH)
            yield (batch := span[:size])
            span, done, left = span[size:], done + len(batch), left - len(batch)


def on_cores(batches: Batches, progress: Callable[[int, int], None]) -> list[Any]:
    """Every component's outcome, with nothing saved on the way."""
    found, count = dict[int, Any](), len(batches.components)
    for batch, outcomes, _ in batches.computed([range(count)]):
        found.update(zip(batch, outcomes, strict=True))
        progress(len(found), count)
    return [found[place] for place in range(count)]
