"""Expressions compiled to a list of NumPy calls. No text is ever executed."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from service.metrology.algebra.expression import Expr, Operation, in_order
from service.metrology.arrays import Array

Step = tuple[Operation, tuple[int, ...], int]  # the operation, the slots that it reads, the slot that it writes


class Program:
    """Evaluates several expressions at once, each common part once. Invalid arithmetic gives NaN or ±∞."""

    def __init__(self, inputs: Sequence[str], outputs: Sequence[Expr]) -> None:
        slots: dict[object, int] = {name: slot for slot, name in enumerate(inputs)}
        nodes = in_order(outputs)
        numbers = list(dict.fromkeys(node.number for node in nodes if node.number is not None))
        slots |= {number: len(inputs) + i for i, number in enumerate(numbers)}
        fixed = len(inputs) + len(numbers)

        steps: list[Step] = []
        slot_of: dict[Expr, int] = {}
        for node in nodes:
            if node.operation is None:
                slot_of[node] = slots[node.name if node.number is None else node.number]
                continue
            call = (node.operation, tuple(slot_of[argument] for argument in node.arguments))
            if call not in slots:
                slots[call] = fixed + len(steps)
                steps.append((*call, slots[call]))
            slot_of[node] = slots[call]

        steps, self._outputs, temporaries = _reuse_slots(steps, [slot_of[output] for output in outputs], fixed)
        self._steps = [(operation.function, reads[0], reads[1:], write) for operation, reads, write in steps]
        self._initial = [*map(np.float64, numbers), *[None] * temporaries]
        self.cost = 1 + sum(operation.cost for operation, _, _ in steps)
        self.width = temporaries + len(outputs)  # arrays alive at once

    @np.errstate(all="ignore")
    def __call__(self, inputs: Iterable[Any]) -> list[Array]:
        """Inputs are NumPy arrays or scalars; each output has the broadcast shape of those that it uses."""
        slots: list[Any] = [*inputs, *self._initial]
        for function, first, others, write in self._steps:
            if not others:
                slots[write] = function(slots[first])
            elif len(others) == 1:
                slots[write] = function(slots[first], slots[others[0]])
            else:
                slots[write] = function(slots[first], *[slots[other] for other in others])
        return [slots[output] for output in self._outputs]

    def stacked(self, inputs: Iterable[Any], shape: tuple[int, ...] = ()) -> Array:
        """The outputs as one array of (outputs, *shape)."""
        result = np.empty((len(self._outputs), *shape))
        for i, output in enumerate(self(inputs)):
            result[i] = output
        return result


def _reuse_slots(steps: list[Step], outputs: list[int], fixed: int) -> tuple[list[Step], list[int], int]:
    """Let each result take the slot of one that is no longer needed, so that few arrays are alive."""
    last_read = {read: i for i, (_, reads, _) in enumerate(steps) for read in reads}
    last_read |= dict.fromkeys(outputs, len(steps))
    moved = {slot: slot for slot in range(fixed)}
    free: list[int] = []
    used, renumbered = fixed, []
    for i, (operation, reads, write) in enumerate(steps):
        free += [moved[read] for read in set(reads) if read >= fixed and last_read[read] == i]
        if not free:
            free.append(used)
            used += 1
        moved[write] = free.pop()
        renumbered.append((operation, tuple(moved[read] for read in reads), moved[write]))
    return renumbered, [moved[output] for output in outputs], used - fixed
