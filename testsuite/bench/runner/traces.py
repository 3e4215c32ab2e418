"""What a call costs, from the trace that `ctvm --json --trace` writes."""

import json
from dataclasses import dataclass

# The program asks for these, so every compiler pays the same for them.
EFFECTS = {"SSTORE", "LOG0", "LOG1", "LOG2", "LOG3", "LOG4"}
CALLS = {"CALL", "CALLCODE", "DELEGATECALL", "STATICCALL", "CREATE", "CREATE2"}
# The first of these on a slot or an account is needed. A later one costs 100, and could be saved.
READS = {"SLOAD", "BALANCE", "EXTCODESIZE"}
FIRST_READ_GAS = 2100


@dataclass(frozen=True)
class Step:
    """An instruction, with the gas that is left and the size of memory before it runs."""

    name: str
    depth: int
    gas_left: int
    cost: int
    memory_bytes: int

    def is_unavoidable(self) -> bool:
        if self.name in READS:
            return self.cost >= FIRST_READ_GAS
        return self.name in EFFECTS or self.name in CALLS


def read_steps(trace: str) -> list[Step]:
    steps = list[Step]()
    for line in trace.splitlines():
        entry = json.loads(line)
        if "opName" in entry:
            gas_left = int(entry["gas"], 16)
            cost = int(entry["gasCost"], 16)
            steps.append(Step(entry["opName"], entry["depth"], gas_left, cost, entry["memSize"]))
    return steps


def all_gas(steps: list[Step]) -> int:
    """The gas of running the code, before refunds."""
    return steps[0].gas_left - steps[-1].gas_left + steps[-1].cost


def own_gas(steps: list[Step]) -> int:
    """The part of that which depends on the compiler, in the contracts that are called too."""
    total = 0
    # The latest step of each call that is under way, outermost first.
    latest = list[Step]()
    for step in steps:
        del latest[step.depth :]
        if len(latest) == step.depth:
            before = latest.pop()
            # A log or a call may grow memory, whose layout is the compiler's choice.
            if before.is_unavoidable():
                total += memory_gas(step.memory_bytes) - memory_gas(before.memory_bytes)
        latest.append(step)
        if not step.is_unavoidable():
            total += step.cost
    return total


def memory_gas(size: int) -> int:
    words = size // 32
    return 3 * words + words * words // 512
